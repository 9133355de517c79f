"""What a form would record. It goes the way of an upload, as files that the form has written."""

import datetime as dt
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from fleetrisk.api import Fleet
from fleetrisk.errors import FleetRiskError, listed
from fleetrisk.model.records import columns_of
from fleetrisk.web.uploads import Upload

_NO_BATCH: dict[str, Any] = {
    "dry_run": False,
    "batch": None,
    "added": 0,
    "already_known": 0,
    "files": [],
    "warnings": [],
}
_MAY_LIE_AHEAD = ("visits", "rates", "outlooks")


class Withdrawal(NamedTuple):
    """Of a batch, or of what is in it: a file that is set aside, a file's row, or a layout."""

    reason: str
    batch: int
    file: str | None = None
    row: int | None = None
    # For a repair: of all that the row gave, only the held record with this `source`.
    source: int | None = None
    layout: int | None = None

    def is_done(self, fleet: Fleet) -> bool:
        if self.file is None or self.row is None:
            return False
        records = fleet._records(self.batch, self.file, self.row)
        return not any(self.source in (None, record.get("source")) for record in records)

    def carry_out(self, fleet: Fleet) -> dict[str, Any]:
        if self.source is not None and self.row is not None:
            return fleet._release_held_row(self.source, self.row, self.reason)
        if self.layout is not None:
            return fleet.store_retract(reason=self.reason, layout=self.layout)
        return fleet.store_retract(self.batch, reason=self.reason, file=self.file, row=self.row)


@dataclass(kw_only=True)
class Entry(Upload):
    title: str
    # The last batch that the form's page knew of.
    seen: int
    # The form's address and what was typed in it; and the page to return to.
    form: str
    typed: Mapping[str, str]
    back: tuple[str, str]
    rows: dict[str, list[dict[str, str]]] = field(default_factory=dict)
    withdrawals: list[Withdrawal] = field(default_factory=list)
    facts: Mapping[str, str] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)

    def add(self, kind: str, **cells: object) -> None:
        row = {name: str(value) for name, value in cells.items() if value not in (None, "")}
        if row not in self.rows.setdefault(kind, []):
            self.rows[kind].append(row)

    def table(self, kind: str) -> list[dict[str, str]]:
        """With the columns that are needed or used."""
        rows = self.rows[kind]
        names = [
            column.name
            for column in columns_of(kind)
            if not column.may_be_absent or any(column.name in row for row in rows)
        ]
        return [{name: row.get(name, "") for name in names} for row in rows]

    @property
    def last_day(self) -> dt.date:
        days = [dt.date.min]
        for row in (r for kind in self.rows if kind not in _MAY_LIE_AHEAD for r in self.rows[kind]):
            with suppress(ValueError):
                days.append(dt.date.fromisoformat(row.get("date", "")[:10]))
        return max(days)

    def read(self, fleet: Fleet) -> None:
        # JSON Lines, since a spreadsheet would run a CSV's text that looks like a formula.
        for kind in self.rows:
            lines = (json.dumps(row, ensure_ascii=False) + "\n" for row in self.table(kind))
            (self.folder / f"{kind}.jsonl").write_text("".join(lines), encoding="utf-8")
        super().read(fleet)

    def _tried(self, fleet: Fleet) -> dict[str, Any]:
        summary: dict[str, Any]
        if self.withdrawals:
            self._require_current(fleet)
            with fleet._rehearsal() as copy:
                summary = self.apply(copy, self.files) | {"dry_run": True, "batch": None}
        else:
            summary = super()._tried(fleet)
        if sum(each["rows"] for each in summary["files"]) != sum(map(len, self.rows.values())):
            skipped = [row for each in summary["files"] for row in each["skipped_rows"]]
            raise FleetRiskError(f"A row would be passed over ({listed(skipped)}). Reword it.")
        if summary["added"]:
            self._require_current(fleet)
        return summary

    def _stored(self, fleet: Fleet, files: list[Path]) -> dict[str, Any]:
        self._require_current(fleet)
        return self.apply(fleet, files)

    def apply(self, fleet: Fleet, files: list[Path]) -> dict[str, Any]:
        """The new records come first, so that a failure in between loses none."""
        summary = super().apply(fleet, files) if files else _NO_BATCH
        # A repair may have released its held row already.
        for withdrawal in (w for w in self.withdrawals if not w.is_done(fleet)):
            try:
                done = withdrawal.carry_out(fleet)
            except FleetRiskError as error:
                if not summary["batch"]:
                    raise
                lack = f"The new records were stored, but the old one still stands: {error}"
                return summary | {"warnings": [*summary["warnings"], lack]}
            summary = summary | {
                "batch": summary["batch"] or done["batch"],
                "retracts": True,
                "warnings": [*summary["warnings"], *done.get("warnings", ())],
                **{key: summary.get(key, 0) + done[key] for key in ("withdrawn", "kept")},
            }
        return summary

    def _require_current(self, fleet: Fleet) -> None:
        if any(each.is_done(fleet) for each in self.withdrawals):
            raise FleetRiskError("That record has been repaired or retracted already.")
        if later := fleet._recorded_since(self.seen, self.rows):
            # The sender is told of these, and may then send the form again.
            self.typed = {**self.typed, "seen": str(later[-1]["batch"])}
            batches = (
                f"batch {each['batch']}, by {each['recorded_by']}, has {listed(each['subjects'])}"
                for each in later
            )
            raise FleetRiskError(
                f"The page was out of date, so this may be recorded already: {'; '.join(batches)}."
                " Check it against the latest figures, and enter only what is still missing."
            )
