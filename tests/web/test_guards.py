"""Who may reach the pages, and who may write."""

import re
import signal
import time
from types import SimpleNamespace

import psutil
import pytest
from click.testing import CliRunner
from waitress.buffers import OverflowableBuffer

from fleetrisk.cli import cli
from fleetrisk.web import sign_ins, users
from tests.support.ledger import COMMAND, run
from tests.support.processes import Processes, free_port, listening
from tests.web.support import Client, serving, soup_of, words
from tests.web.test_records import CRACK

PASSWORD = "pässword for tests"


def add_user(file, name, password=PASSWORD, *more):
    arguments = ["serve", "--users", str(file), "--add-user", name, *more]
    return CliRunner().invoke(cli, arguments, input=f"{password}\n" * 2, catch_exceptions=False)


@pytest.mark.thorough
def test_the_command_serves_on_loopback_alone_read_only_and_stops_cleanly(squadron, tmp_path):
    port = free_port()
    with Processes(tmp_path) as processes, Client(f"http://127.0.0.1:{port}") as client:
        server = processes.start(
            [*COMMAND, "serve", f"--port={port}", f"--store={squadron.path}"], "Serving"
        )
        assert [tuple(each) for each in listening(psutil.Process(server.pid))] == [
            ("127.0.0.1", port)
        ]
        assert client.page("/records").select("form[method=post]") == []
        for path in ("/records/uploads", "/records/assessment"):
            assert "Writing is off" in words(soup_of(client.post(path), 403))
        assert (
            "Give another --host or --port"
            in run("serve", "--port", port, "--store", squadron.path).stderr
        )
        server.send_signal(signal.SIGTERM)
        assert server.wait(30) == 0


@pytest.mark.thorough
def test_a_server_that_is_stopped_finishes_its_assessment(own_squadron, tmp_path):
    port = free_port()
    command = [
        *COMMAND,
        "serve",
        f"--port={port}",
        f"--store={own_squadron.path}",
        "--allow-writes",
    ]
    with Processes(tmp_path) as processes, Client(f"http://127.0.0.1:{port}") as client:
        server = processes.start(command, "Serving")
        client.send_form("/records/assessment", name="Clerk", as_of="2026-06-30")
        server.send_signal(signal.SIGTERM)
        assert server.wait(60) == 0
    assert own_squadron.run_info()["run"] == 2


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (["--host", "0.0.0.0"], "need credentials"),
        (["--host", ""], "need credentials"),
        (["--allow-host", "fleet.example.org"], "need credentials"),
        (["--allow-host", "https://fleet.example.org"], "a bare name"),
        (["--users", "absent"], "--add-user"),
        (["--users", "empty"], "has no users"),
        (["--users", "plain"], "plain, line 1"),
    ],
)
def test_an_unsafe_server_does_not_start(tmp_path, options, advice):
    (tmp_path / "empty").touch()
    (tmp_path / "plain").write_text("planner:a password in the clear")
    result = run("serve", *options)
    assert (result.exit_code, advice in result.stderr) == (1, True)


def test_the_host_header_is_checked_and_a_proxy_needs_credentials(pages):
    for host, status in (
        ("localhost:1", 200),
        ("[::1]", 200),
        ("other.example", 400),
        ("localhost.other.example", 400),
        ("[", 400),
    ):
        for path in ("/due", "/api/due", "/health"):
            response = pages.get(path, headers={"Host": host})
            assert response.status_code == status, (host, path)
            assert status == 200 or "F108" not in response.text
    assert pages.get("/", headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 403


def test_every_asset_is_local_and_nothing_inline_may_run(pages):
    response = pages.get("/")
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert response.headers["Cache-Control"] == "no-store"
    assets = [tag.get("href") or tag["src"] for tag in soup_of(response).select("link, [src]")]
    assert len(assets) == 4
    for path in assets:
        asset = pages.get(path)
        assert (
            asset.status_code,
            re.findall(r"url\(|@import|https?://(?!www.w3.org)", asset.text),
        ) == (200, [])


@pytest.mark.thorough
def test_credentials(own_squadron, tmp_path, no_figures):
    file = tmp_path / "users"
    assert "at least 12" in add_user(file, "planner", "short").stderr
    assert "cannot be a user's name" in add_user(file, "a:b").stderr
    assert [add_user(file, name).exit_code for name in ("planner", "clerk")] == [0, 0]
    assert (file.stat().st_mode & 0o077, PASSWORD in file.read_text()) == (0, False)

    with serving(
        own_squadron, users=file, allow_host=("fleet.example.org",), allow_writes=True
    ) as client:
        client.headers["Host"] = "Fleet.Example.org"
        assert client.get("/health").status_code == 200
        for path, given in (
            ("/", None),
            ("/api/due", None),
            ("/nothing", None),
            ("/", ("clerk", "wrong")),
            ("/", ("nobody", PASSWORD.encode())),
        ):
            response = client.get(path, auth=given)
            assert (response.status_code, response.headers["WWW-Authenticate"][:5]) == (
                401,
                "Basic",
            )

        client.auth = ("clerk", PASSWORD.encode())
        path, token = client.upload({"looks.csv": CRACK})[1], client.token()
        other = ("planner", PASSWORD.encode())
        assert client.get(path, auth=other).status_code == 404
        assert (
            client.post("/records/assessment", data={"token": token}, auth=other).status_code == 403
        )
        client.send_form(path, name="Somebody else")
        assert own_squadron.store_log()["recorded_by"][-1].as_py() == "clerk (web)"

        file.write_text(file.read_text().splitlines()[0])
        assert client.get("/").status_code == 401


def test_a_form_from_another_site_is_refused(clerk, own_squadron, no_figures):
    path, token = clerk.upload({"looks.csv": CRACK})[1], clerk.token()
    for target in (path, "/records/uploads", "/records/assessment"):
        for given, site in (
            ("", "same-origin"),
            ("é", "same-origin"),
            (token, "cross-site"),
            (token, "same-site"),
        ):
            form = {"token": given, "name": "Clerk", "as_of": "2026-06-30"}
            assert (
                clerk.post(target, data=form, headers={"Sec-Fetch-Site": site}).status_code == 403
            )
    assert (len(own_squadron.store_log()), own_squadron.run_info()["run"]) == (1, 1)


@pytest.mark.thorough
def test_readers_and_writers_and_whose_upload_is_kept(own_squadron, tmp_path, monkeypatch):
    file = tmp_path / "users"
    add_user(file, "clerk")
    add_user(file, "auditor", "an earlier password", "--role", "reader")
    assert "as a reader" in add_user(file, "auditor").stdout
    # As release 0.1.0 wrote it, and still a writer's.
    assert re.match(r"clerk:scrypt:[\d:]+\$\w+\$\w+\n", file.read_text())

    taken_in, append = [], OverflowableBuffer.append

    def counting(buffer, data):
        taken_in.append(data.count(b"\x07"))
        append(buffer, data)

    monkeypatch.setattr(OverflowableBuffer, "append", counting)
    with serving(own_squadron, users=file, allow_writes=True, max_upload=1) as client:
        client.auth = ("auditor", PASSWORD.encode())
        for path in ("/records", "/work-pack?engine=E107", "/part?serial=F111"):
            assert client.page(path).select("form[method=post], .offers") == []
        assert "may read, and not write" in words(client.page("/records/new/reading", 403))

        client.auth = ("clerk", PASSWORD.encode())
        token = client.token()
        for sender, size, status, kept in (
            (lambda request: request, 600_000, 401, 0),
            (("clerk", "wrong"), 600_000, 401, 0),
            (("auditor", PASSWORD.encode()), 600_000, 403, 0),
            (client.auth, 1_100_000, 413, 0),
            (client.auth, 600_000, 303, 600_000),
        ):
            taken_in.clear()
            answer = client.post(
                "/records/uploads",
                data={"token": token},
                files={"files": ("a.csv", b"\x07" * size)},
                auth=sender,
                allow_redirects=False,
            )
            assert (answer.status_code, sum(taken_in)) == (status, kept)


def test_failed_sign_ins_are_limited_and_shut_out_nobody_elsewhere(squadron, tmp_path, monkeypatch):
    # A cheap hash, since the real one is slow on purpose.
    hashed = users.generate_password_hash
    monkeypatch.setattr(
        users, "generate_password_hash", lambda text: hashed(text, "scrypt:1024:8:1")
    )
    for name in ("planner", "clerk"):
        add_user(tmp_path / "users", name)
    with serving(squadron, users=tmp_path / "users") as client:

        def sign_in(desk, name="planner", password=PASSWORD):
            """As a proxy would pass it on. There is no such page, so 404 is a success."""
            given = {"auth": (name, password.encode()), "headers": {"X-Forwarded-For": desk}}
            return client.get("/api/nothing", **given)

        assert sign_in("own").status_code == 404
        assert [sign_in("a", password="no").status_code for _ in range(6)] == [401] * 5 + [429]
        barred = sign_in("a")
        assert (barred.status_code, 880 < int(barred.headers["Retry-After"]) <= 900) == (429, True)
        assert sign_in("a", "clerk").status_code == 404

        assert {sign_in(desk, password="no").status_code for desk in "bcd" * 5} == {401}
        assert [sign_in(desk).status_code for desk in ("new", "own")] == [429, 404]
        # Being signed in there gives that desk no more guesses than any other.
        assert {sign_in("own", password="no").status_code for _ in range(5)} == {429}
        assert sign_in("own").status_code == 429

        assert [sign_in("e", f"name{n}").status_code for n in range(31)] == [401] * 30 + [429]
        later = SimpleNamespace(monotonic=lambda: time.monotonic() + 901)
        monkeypatch.setattr(sign_ins, "time", later)
        assert [sign_in(desk).status_code for desk in ("a", "e", "own")] == [404] * 3
