"""Which reader a file needs."""

import re
from pathlib import Path

from fleetrisk.intake import limits
from fleetrisk.intake.formats.delimited import read_delimited
from fleetrisk.intake.formats.notes import is_blank
from fleetrisk.intake.formats.structured import read_json_lines, read_parquet
from fleetrisk.intake.sheet import Sheet, Unreadable
from fleetrisk.intake.text_files import open_text

_JSON_LINES = {".jsonl", ".ndjson"}
TABLE_ENDINGS = {".csv", ".tsv", ".parquet", ".pdf", ".xlsx", ".xlsm", ".xls", ".ods", *_JSON_LINES}
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_HTML = re.compile(r"\s*<(?:!doctype html|html|table|meta|head|body|style|div)\b", re.IGNORECASE)


def sheets_of(path: Path, encoding: str | None, warnings: list[str]) -> list[Sheet]:
    """The grids that have anything in them."""
    return [sheet for sheet in _read(path, encoding, warnings) if not is_blank(sheet)]


def _read(path: Path, encoding: str | None, warnings: list[str]) -> list[Sheet]:
    """By content first: exports are often named .xls or .csv whatever they hold."""
    with path.open("rb") as file:
        signature = file.read(4)
    # The readers of workbooks, PDF and HTML are loaded late: most ingests need none.
    if signature in _WORKBOOK_SIGNATURES:
        if path.stat().st_size > limits.WORKBOOK_BYTES:
            cause = f"it is over the limit of {limits.WORKBOOK_BYTES >> 20} MB for a workbook"
            raise Unreadable(cause, "split it, or save it as CSV")
        from fleetrisk.intake.formats.workbooks import read_workbook

        return read_workbook(path, warnings)
    if signature == b"%PDF" or path.suffix.lower() == ".pdf":
        from fleetrisk.intake.formats.pdf import read_pdf

        return [read_pdf(path, warnings)]
    if signature == b"PAR1" or path.suffix.lower() == ".parquet":
        return [read_parquet(path)]
    text = open_text(path, encoding)
    warnings += text.warnings()
    if path.suffix.lower() in _JSON_LINES or signature.startswith(b'{"'):
        return [read_json_lines(text)]
    with path.open(encoding=text.encoding) as start:
        if _HTML.match(start.read(200)):
            from fleetrisk.intake.formats.html_tables import read_html

            return read_html(text, warnings)
    return [read_delimited(text)]
