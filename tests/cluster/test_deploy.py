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
from tests.support.ledger import ROOT
from tests.support.processes import BIN, Processes, free_port

DEPLOY = ROOT / "deploy"
ALERT = 3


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


def test_compose_and_kubernetes_files_meet_their_schemas():
    check = [BIN / "check-jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert subprocess.run([*check, DEPLOY / "compose.yaml"]).returncode == 0
    for manifest in manifests():
        validate(manifest, "1.33", strict=True)
    assert [pod["securityContext"]["runAsNonRoot"] for pod in pods()] == [True] * 3


@pytest.mark.parametrize("commands", [compose_commands, kubernetes_commands])
def test_the_clusters_commands_run_over_tls(commands, data, tmp_path):
    certificates, port = make_certificates(tmp_path / "certs"), free_port()

    def here(name, role):
        text = "\n".join(commands()[name])
        text = re.sub(r"(?<=//)[\w-]+(?=:8786)|0\.0\.0\.0", "127.0.0.1", text)
        places = {"8786": str(port), "/certs": str(certificates / role), "/data": str(data)}
        program, *arguments = re.sub("|".join(places), lambda m: places[m[0]], text).split("\n")
        return [BIN / program, *arguments]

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


def test_the_systemd_units(data, tmp_path):
    for unit in (DEPLOY / "systemd").iterdir():
        text = unit.read_text().replace("/opt/fleetrisk/bin", str(BIN))
        (tmp_path / unit.name).write_text(text.replace("/var/lib/fleetrisk", str(data)))
    service = (tmp_path / "fleetrisk-daily.service").read_text().replace("\\\n", "")
    assert "\nUser=fleetrisk\n" in service
    command = shlex.split(re.search(r"^ExecStart=(.*)", service, re.MULTILINE)[1])
    assert subprocess.run(command, capture_output=True).returncode == ALERT

    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed")
    units = list(tmp_path.glob("fleetrisk-daily.*"))
    result = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert (result.returncode, "fleetrisk-daily" in result.stderr) == (0, False), result.stderr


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
