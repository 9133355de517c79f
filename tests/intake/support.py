import re
from pathlib import Path
from textwrap import dedent

from fleetrisk.intake.files import Intake, read_files
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import load_profile
from fleetrisk.progress import silent

# What a store might know: (part_number, serial, module_serial, engine).
KNOWN = [
    ("F-100", "A0001", None, "880123"),
    ("H-200", "B0002", "HPT77", "880123"),
    ("F-100", "A0007", None, "880456"),
]


def read(content, name="file.csv", profile=None, known=(), **options):
    """The sources and every problem of one file: text, bytes, or a path already written."""
    path = content if isinstance(content, Path) else Path(name)
    if isinstance(content, str):
        path.write_text(dedent(content).lstrip("\n"), encoding="utf-8")
    elif isinstance(content, bytes):
        path.write_bytes(content)
    if profile:
        Path("profile.toml").write_text(dedent(profile))
        profile = load_profile(Path("profile.toml"))
    intake = Intake(stored_names=lambda texts: list(known))
    read_files([path], Options(**options), profile, intake, silent)
    return intake.sources, intake.problems + [p for s in intake.sources for p in s.problems]


def records(content, name="file.csv", **options):
    """The rows of a file with no problems, as text, without blanks or row numbers."""
    sources, problems = read(content, name, **options)
    assert problems == [], problems
    return as_text(sources)


def events(content, name="file.csv", **options):
    """Each record as one line, in order of text. Its figures are named, and its prose left out."""

    def line(row):
        return " ".join(
            f"{key}={value}" if re.search("sn$|_mm|limit", key) else value
            for key, value in row.items()
            if key not in ("findings", "reference", "description")
        )

    return sorted(map(line, records(content, name, **options)))


def as_text(sources):
    return [
        {
            k: f"{v.normalize():f}" if hasattr(v, "normalize") else str(v)
            for k, v in row.items()
            if v is not None and k != "row"
        }
        for source in sources
        for row in source.table.to_pylist()
    ]


def problems(content, name="file.csv", **options):
    return [str(problem) for problem in read(content, name, **options)[1]]


def cycles_left(row):
    """What a parts row leaves of its limit, as docs/records.md defines the columns."""
    limit = float(row["life_limit"])
    if "life_used" in row:
        return round(limit - float(row["life_used"]))
    if "ratings" in row:
        pairs = [item.split("=")[1].split("/") for item in row["ratings"].split("; ")]
        return round(limit * (1 - sum(float(u) / float(of) for u, of in pairs if float(u))))
    return round(limit - float(row["csn"]) * float(row.get("cycle_factor", 1)))
