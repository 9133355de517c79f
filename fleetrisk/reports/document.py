"""A document to hand over, whether to a terminal, a page, a workbook or a PDF."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fleetrisk.reports.text import NONE, Field, Row, head, listing, printable

if TYPE_CHECKING:
    import pyarrow as pa

DISCLAIMER = "fleetrisk is decision support. It is not an approved means of compliance."
SIGNERS = ("Prepared by", "Checked by")


@dataclass(frozen=True)
class Section:
    title: str
    fields: Sequence[Field]
    table: pa.Table
    if_empty: str = "None."

    def rows(self, most: int | None = None) -> list[dict[str, Any]]:
        return head(self.table, most)

    def in_use(self, rows: Sequence[Row]) -> list[Field]:
        return [f for f in self.fields if any(f.cell(row) not in ("", NONE) for row in rows)]


def remarks(rows: Sequence[Row]) -> list[str]:
    """Every flag, with its reason. Parts that have the same are named together."""
    serials: dict[str, dict[str, None]] = {}
    for row in (row for row in rows if row.get("flags")):
        remark = f"({', '.join(row['flags'])}): {(row['notes'] or '').replace(' | ', '; ')}."
        serials.setdefault(remark, {})[row["serial"]] = None
    return [printable(f"{', '.join(names)} {remark}") for remark, names in serials.items()]


@dataclass(frozen=True)
class Document:
    title: str
    facts: Sequence[tuple[str, str]]
    # What a reader must know before trusting it.
    cautions: Sequence[str]
    sections: Sequence[Section]
    # The report, as `Fleet` gave it, and its tables for a spreadsheet.
    report: Any
    tables: dict[str, pa.Table]
    footnotes: Sequence[str] = ()
    is_signed: bool = False

    def lines(self, most: int | None) -> list[str]:
        width = max(len(label) for label, _ in self.facts) + 2
        lines = [self.title, "", *(f"{label:{width}}{text}" for label, text in self.facts)]
        lines += ["", *self.cautions] * bool(self.cautions)
        for section in self.sections:
            listed = listing(section.table, section.fields, most) or [section.if_empty]
            lines += ["", section.title, *listed]
            if flagged := remarks(section.rows(most)):
                lines += ["", *flagged]
        return [*map(printable, lines), "", *self.footnotes]

    def as_data(self, form: str) -> Any:
        """For JSON, CSV or xlsx."""
        import pyarrow as pa

        if form == "json" or (form == "csv" and len(self.tables) > 1):
            return self.report
        if form == "csv":
            return next(iter(self.tables.values()))
        about = [
            ("Document", self.title),
            *self.facts,
            *(("Caution", each) for each in self.cautions),
            *(("Note", each) for each in (*self.footnotes, DISCLAIMER)),
            *((signer, "") for signer in SIGNERS if self.is_signed),
        ]
        labels, details = zip(*about, strict=True)
        return self.tables | {"about": pa.table({"about": labels, "detail": details})}
