"""The files in deploy/ are valid, and the commands in them run, with only places substituted."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
import yaml
from dockerfile_parse import DockerfileParser
from kubernetes_validate import validate

from fleetrisk import Fleet, FleetRiskError
from fleetrisk.demo import simulated_files
from fleetrisk.web.users import add_user
from tests.support.ledger import ROOT, thorough
from tests.support.processes import BIN, Processes, free_port
from tests.web.support import Client, program

DEPLOY = ROOT / "deploy"
ALERT = 3
PLANNER = ("planner", "a password for tests")


def manifests():
    names = yaml.safe_load((DEPLOY / "kubernetes/kustomization.yaml").read_text())["resources"]
    return [
        each
        for name in names
        for each in yaml.safe_load_all((DEPLOY / "kubernetes" / name).read_text())
    ]


def pods():
    specs = [m["spec"].get("jobTemplate", m)["spec"] for m in manifests()]
    return [spec["template"]["spec"] for spec in specs if "template" in spec]


def kubernetes_commands():
    return {pod["containers"][0]["name"]: pod["containers"][0]["command"] for pod in pods()}


def compose_commands():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    return {name: shlex.split(service["command"]) for name, service in services.items()}


def systemd_commands():
    commands = {}
    for unit in (DEPLOY / "systemd").glob("*.service"):
        text = unit.read_text().replace("\\\n", "").replace("/opt/fleetrisk/bin/", "")
        assert "\nUser=fleetrisk\n" in text
        command = re.search(r"^ExecStart=(.*)", text, re.MULTILINE)[1]
        commands[unit.stem.removeprefix("fleetrisk-")] = command.replace(
            "/var/lib/fleetrisk", "/data"
        ).split()
    return commands


def localised(command, places):
    text = re.sub("|".join(map(re.escape, places)), lambda m: str(places[m[0]]), "\n".join(command))
    name, *arguments = text.split("\n")
    return [BIN / name, *arguments]


def start_pages(processes, commands, data):
    add_user(data / "users", *PLANNER)
    port = free_port()
    places = {"0.0.0.0": "127.0.0.1", "8470": port, "/data": data, "/secrets": data}
    processes.start(localised(commands()["pages"], places), "Serving")
    return port


def make_certificates(folder):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    subprocess.run([DEPLOY / "make-certs.sh", folder], check=True, capture_output=True)
    return folder


@pytest.fixture
def data(tmp_path):
    (tmp_path / "data/inbox").mkdir(parents=True)
    for name, text in simulated_files().items():
        (tmp_path / "data/inbox" / name).write_text(text)
    return tmp_path / "data"


@pytest.mark.thorough
def test_compose_and_kubernetes_files_meet_their_schemas():
    check = [BIN / "check-jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert subprocess.run([*check, DEPLOY / "compose.yaml"]).returncode == 0
    for manifest in manifests():
        validate(manifest, "1.33", strict=True)
    assert [pod["securityContext"]["runAsNonRoot"] for pod in pods()] == [True] * 4


def test_the_ingress_has_the_proxys_limits_and_the_job_a_deadline():
    by_kind = {manifest["kind"]: manifest for manifest in manifests()}
    notes = by_kind["Ingress"]["metadata"]["annotations"]
    size, seconds, rate = (
        notes[f"nginx.ingress.kubernetes.io/{name}"]
        for name in ("proxy-body-size", "proxy-read-timeout", "limit-rps")
    )
    site = (DEPLOY / "nginx.conf").read_text()
    for line in (f"max_body_size {size};", f"read_timeout {seconds}s;", f"rate={rate}r/s;"):
        assert line in site
    assert 0 < by_kind["CronJob"]["spec"]["jobTemplate"]["spec"]["activeDeadlineSeconds"] < 86_400


@pytest.mark.parametrize("commands", [thorough(compose_commands), kubernetes_commands])
@pytest.mark.thorough
def test_the_clusters_commands_run_over_tls(commands, data, tmp_path):
    certificates, port = make_certificates(tmp_path / "certs"), free_port()

    def here(name, role):
        text = "\n".join(commands()[name])
        text = re.sub(r"(?<=//)[\w-]+(?=:8786)|0\.0\.0\.0", "127.0.0.1", text)
        return localised(
            text.split("\n"), {"8786": port, "/certs": certificates / role, "/data": data}
        )

    with Processes(tmp_path) as processes:
        processes.start(here("scheduler", "scheduler"), "Scheduler at")
        processes.start(here("worker", "worker"), "Registered to")
        result = subprocess.run(here("daily", "client"), capture_output=True, text=True)
        assert result.returncode == ALERT, result.stderr
        assert len(list(data.glob("reports/*/due.csv"))) == 1

        # The server must refuse these: the stranger trusts it, but is not trusted.
        fleet, stranger = Fleet(data / "store"), make_certificates(tmp_path / "other") / "client"
        forged = {"tls_ca": certificates / "client/ca.pem", "tls_cert": stranger / "cert.pem"}
        for scheme, files in (("tls", forged | {"tls_key": stranger / "key.pem"}), ("tcp", {})):
            with pytest.raises(FleetRiskError, match="No scheduler answered"):
                fleet.assess(scheduler=f"{scheme}://127.0.0.1:{port}", timeout=1, **files)
    on_cluster = fleet.parts()
    fleet.assess(fleet.run_info()["as_of"])
    assert fleet.parts() == on_cluster


@pytest.mark.parametrize("commands", [compose_commands, kubernetes_commands])
@pytest.mark.thorough
def test_the_containers_pages_need_credentials(commands, data, tmp_path):
    (probe,) = (
        c["readinessProbe"]["httpGet"]
        for pod in pods()
        for c in pod["containers"]
        if c["name"] == "pages"
    )
    with (
        Processes(tmp_path) as processes,
        Client(f"http://127.0.0.1:{start_pages(processes, commands, data)}") as client,
    ):
        headers = {header["name"]: header["value"] for header in probe["httpHeaders"]}
        assert client.get(probe["path"], headers=headers).status_code == 200
        client.headers["Host"] = "fleet.example.org"
        assert [client.get("/", auth=given).status_code for given in (None, PLANNER)] == [401, 200]


def test_the_pages_unit_behind_nginx_with_tls(data, tmp_path):
    nginx, certificates, port = program("nginx"), make_certificates(tmp_path / "certs"), free_port()
    with Processes(tmp_path) as processes, Client(f"https://127.0.0.1:{port}") as client:
        site = (DEPLOY / "nginx.conf").read_text().replace("listen 443", f"listen 127.0.0.1:{port}")
        site = site.replace("8470", str(start_pages(processes, systemd_commands, data)))
        site = site.replace("/etc/ssl/fleetrisk", str(certificates / "scheduler"))
        folders = "".join(
            f"{each}_temp_path {each};"
            for each in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        alone = "daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}"
        (tmp_path / "nginx.conf").write_text(
            f"{alone} http {{ access_log off; {folders}\n{site} }}"
        )
        processes.start([nginx, "-e", "stderr", "-p", tmp_path, "-c", "nginx.conf"], "getrlimit")

        # The cluster's certificates name no host, so only the encryption is tried here.
        client.verify, client.headers["Host"] = False, "fleet.example.org"
        with pytest.warns(match="Unverified HTTPS"):
            assert client.get("/").status_code == 401
            assert "No figures yet" in client.get("/", auth=PLANNER).text
            assert (
                client.get("/", auth=PLANNER, headers={"Host": "other.example"}).status_code == 400
            )
            assert any(client.get("/health").status_code == 429 for _ in range(300))


@pytest.mark.thorough
def test_the_systemd_units(data, tmp_path):
    for unit in (DEPLOY / "systemd").iterdir():
        text = unit.read_text().replace("/opt/fleetrisk/bin", str(BIN))
        (tmp_path / unit.name).write_text(text.replace("/var/lib/fleetrisk", str(data)))
    command = localised(systemd_commands()["daily"], {"/data": data})
    assert subprocess.run(command, capture_output=True).returncode == ALERT

    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed")
    units = list(tmp_path.glob("fleetrisk-*"))
    result = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert (result.returncode, "fleetrisk-" in result.stderr) == (0, False), result.stderr


@pytest.mark.thorough
def test_the_images_files_install_and_run_away_from_the_source(tmp_path):
    with (DEPLOY / "Dockerfile").open("rb") as file:
        steps = [(s["instruction"], s["value"]) for s in DockerfileParser(fileobj=file).structure]
    (source := tmp_path / "source").mkdir()
    for *names, target in (value.split() for instruction, value in steps if instruction == "COPY"):
        for name in names:
            assert f"!{name}\n" in (ROOT / ".dockerignore").read_text()
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                ROOT / name, source / target
            )
    assert dict(steps)["USER"] == "10001:10001"

    install = next(value for instruction, value in steps if instruction == "RUN").split()[1:]
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--target", tmp_path / "site"]
    subprocess.run(
        [sys.executable, *install, *offline], cwd=source, check=True, capture_output=True
    )
    shutil.rmtree(source)

    def installed(*arguments):
        environment = {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.run(
            [sys.executable, *arguments], env=environment, capture_output=True, text=True
        ).stdout

    where = "from fleetrisk.intake.profiles import find_profile; print(find_profile('bts-on-time'))"
    assert installed("-c", where).startswith(str(tmp_path / "site"))
    assert "Usage: fleetrisk" in installed(
        tmp_path / "site/bin/fleetrisk", *yaml.safe_load(dict(steps)["CMD"])[1:]
    )
    assert "Try next" in installed(tmp_path / "site/bin/fleetrisk", "demo")
    pages = (
        "from fleetrisk import Fleet; from fleetrisk.web.app import Settings, create_app;"
        " client = create_app(Fleet('fleetrisk-demo'), Settings()).test_client();"
        " print([client.get(path).status_code for path in ('/due', '/static/pages.css')])"
    )
    assert installed("-c", pages) == "[200, 200]\n"
