"""Which code produced a figure."""

import hashlib
from functools import cache
from pathlib import Path

RELEASE = "0.1.0"


@cache
def code_version() -> str:
    """The release, plus a digest of the source so that any edit gives a new version."""
    package = Path(__file__).parent
    digest = hashlib.sha256()
    # The readers' tables of words decide how a file is read, as their code does.
    sources = [*package.rglob("*.py"), *package.rglob("*.sql"), *package.glob("intake/**/*.toml")]
    for path in sorted(sources, key=Path.as_posix):
        digest.update(path.relative_to(package).as_posix().encode())
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{RELEASE}+{digest.hexdigest()[:12]}"
