"""The docs, schemas and templates are true of the product."""

import json
import re
import runpy
import shlex
import subprocess
import tomllib
from pathlib import Path

import click
import jsonschema
import pytest

from fleetrisk import Fleet, life
from fleetrisk.cli import cli
from fleetrisk.findings.causes import CAUSES
from fleetrisk.model.catalogue import Catalogue
from fleetrisk.model.records import KINDS, columns_of
from tests.intake.support import read
from tests.support.ledger import CATALOGUE, ONE_DISC, ROOT, Ledger, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def commands(group=cli, prefix=""):
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


@pytest.mark.thorough
def test_the_readme_shows_real_output_and_its_commands_run():
    assert run("demo").stdout.startswith(blocks("README.md", "text")[0])
    runs = [Fleet("fleetrisk-demo").run_info(number)["as_of"] for number in (1, 5)]
    assert (runs[1] - runs[0]).days == 365
    for line in blocks("README.md", "sh")[1].splitlines():
        program, *arguments = shlex.split(line)
        if program == "fleetrisk":
            assert run(*arguments).exit_code == 0, line
        else:
            subprocess.run([program, *arguments], check=True)


@pytest.mark.thorough
def test_the_examples_in_the_docs_work(capsys, no_earlier_demo_runs):
    exec(blocks("docs/commands.md", "python")[0])
    assert "H107 inspect opportunity" in capsys.readouterr().out
    assert read(blocks("docs/catalogue.md", "toml")[0], "catalogue.toml")[1] == []
    flight = "Year,Month,Day,DepTime,Motor,AirTime,Cancelled\n2025,1,2,905,E1,90,0"
    assert read(flight, profile=blocks("docs/files.md", "toml")[0])[1] == []

    fleet = Fleet("my-demo")
    assert [p.name for p in PAGES[1:] if f"(docs/{p.name})" not in page("README.md")] == []
    keys = [*fleet.parts().column_names, *fleet.fleet()]
    assert [key for key in keys if f"`{key}`" not in page("docs/results.md")] == []


def test_the_lifing_examples_run():
    for name, text in zip(("ages.csv", "tests.csv"), blocks("docs/lifing.md", "csv"), strict=True):
        Path(name).write_text(text)
    for line in "".join(blocks("docs/lifing.md", "sh")).replace("\\\n", "").splitlines():
        assert "For the catalogue" in run(*shlex.split(line)[1:]).stdout, line
    exec(blocks("docs/lifing.md", "python")[0])


@pytest.mark.thorough
def test_the_operators_commands_are_understood_and_the_daily_job_runs():
    """Those that start a server are run from the files in deploy/, by test_deploy."""
    text = "".join(blocks("docs/operations.md", "sh") + blocks("docs/pages.md", "sh"))
    lines = re.findall(r"(?:^|[ /])fleetrisk ((?:serve|daily|demo)\b.*)", text, re.MULTILINE)
    for name, *arguments in (shlex.split(line, comments=True) for line in lines):
        cli.commands[name].make_context(name, arguments)
    Path("inbox").mkdir()
    Ledger(Path("inbox")).write(catalogue=CATALOGUE, parts=ONE_DISC)
    assert (len(lines) > 5, run(*shlex.split(lines[0])).exit_code) == (True, 0)


def test_every_command_option_column_key_and_flag_is_documented():
    manual = "".join(page(path) for path in PAGES[1:])
    for name, command in commands():
        assert f"| `{name}" in manual
        method = re.sub("[ -]", "_", name)
        # The pages stand on `Fleet`, so it cannot start them.
        assert (
            name == "serve"
            or hasattr(Fleet, method)
            or method.removeprefix("life_") in life.__all__
        )
        flags = [option.opts[0] for option in command.params if isinstance(option, click.Option)]
        assert [flag for flag in flags if f"`{flag}" not in manual] == []
    columns = {column.name for kind in KINDS for column in columns_of(kind)}
    assert [name for name in columns if name not in page("docs/records.md")] == []
    keys = {
        key
        for entry in Catalogue.model_json_schema()["$defs"].values()
        for key in entry["properties"]
    }
    assert [key for key in keys if not re.search(rf"[`.]{key}[`\]]", manual)] == []
    assert [c.code for c in CAUSES.values() if f"`{c.code}`" not in page("docs/results.md")] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_schemas_and_templates_are_current():
    for name, text in runpy.run_path(ROOT / "scripts/generate.py")["generated_files"]().items():
        assert page(name) == text, f"{name} is stale: run 'make generate'"
    catalogue = tomllib.loads(page("fleetrisk/demo/catalogue.toml"))
    catalogue = json.loads(json.dumps(catalogue, default=str))
    jsonschema.validate(catalogue, json.loads(page("schemas/catalogue.schema.json")))


def test_templates_are_read_as_their_kind_and_a_blank_catalogue_is_refused():
    for kind in KINDS:
        (source,), problems = read(ROOT / f"ingest/templates/{kind}.csv")
        assert (source.kind, source.ignored_columns, problems) == (kind, [], [])
    blanks = {problem.column for problem in read(ROOT / "ingest/templates/catalogue.toml")[1]}
    assert blanks == {"name", "part_numbers", "risk_limit", "safe_life", "tests"}
