"""What an ingest, an assessment or the daily job did, for a terminal."""

from __future__ import annotations

import datetime as dt
import json
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from fleetrisk.errors import Problem, counted, listed
from fleetrisk.reports.text import Field, Row, grid, listing, printable, risk_if_known, whole

if TYPE_CHECKING:
    import pyarrow as pa

_FILES = (
    Field("File", "file"),
    Field("Kind", "kind"),
    Field("Rows", "rows", whole),
    Field("Added", "added", whole),
    Field("Already known", "already_known", whole),
    Field("Corrected", lambda row: row["corrected"] or None, whole),
    Field("Quarantined", lambda row: row["quarantined"] or None, whole),
)


def ingest(summary: Row, most: int | None) -> list[str]:
    counts = (
        f"{counted(summary['added'], 'record')} added, {summary['already_known']:,} already known"
    )
    for key in ("quarantined", "repaired"):
        counts += f", {summary[key]:,} {key}" * bool(summary[key])
    if refused := summary["set_aside"]:
        counts += f", {counted(len(refused), 'file')} set aside"
    if summary["dry_run"]:
        title = f"Dry run, so nothing was stored. An ingest would give: {counts}."
    else:
        title = (
            f"Batch {summary['batch']}: {counts}."
            if summary["batch"]
            else f"Nothing new: {counts}."
        )
    files = _by_file_and_kind(summary["files"])
    lines = [title, "", *grid(files, _FILES)] if files else [title]

    for file in files:
        remarks = [f"Skipped {row}" for row in file["skipped_rows"][:most]]
        if left := len(file["skipped_rows"]) - len(remarks):
            remarks.append(f"Skipped {left:,} more. Give --all to see every one.")
        if file["ignored_columns"]:
            remarks.append(f"Ignored columns: {listed(file['ignored_columns'], 500)}")
        renamed = [f"{name} from {text}" for name, text in file["columns"].items() if text != name]
        if renamed:
            remarks.append(f"Read {', '.join(renamed)}")
        if sample := file.get("sample"):
            remarks += grid(sample, [plain_field(name) for name in sample[0]])
        if remarks:
            lines += ["", f"{file['file']} ({file['kind']})", *(f"  {line}" for line in remarks)]
    if summary["layouts"]:
        lines += ["", *(layout_taught(each, summary["dry_run"]) for each in summary["layouts"])]
    if summary["revisions"]:
        lines += ["", *summary["revisions"]]
    if summary["problems"]:
        lines += ["", "In quarantine until repaired:"]
        lines += [f"  {Problem(**problem)}" for problem in summary["problems"]]
    if summary["mended"]:
        lines += ["", f"No longer set aside: {listed(summary['mended'], 50)}"]
    for file in refused:
        state = "Set aside" if file["is_new"] else "Still set aside"
        lines += ["", f"{state} until it is mended or dismissed: {file['file']}"]
        lines += [f"  {Problem(**problem)}" for problem in file["problems"] if file["is_new"]]
    return list(map(printable, lines))


def _by_file_and_kind(tables: list[Row]) -> list[Row]:
    """One sheet may give several tables of a kind, as for the parts that came off and went on."""
    merged: dict[tuple[str, str], dict[str, Any]] = {}
    for table in tables:
        if (first := merged.get((table["file"], table["kind"]))) is None:
            merged[table["file"], table["kind"]] = dict(table, columns=dict(table["columns"]))
            continue
        for key in ("rows", "added", "already_known", "corrected", "quarantined"):
            first[key] += table[key]
        first["skipped_rows"] = list(dict.fromkeys(first["skipped_rows"] + table["skipped_rows"]))
        first["ignored_columns"] = list(
            dict.fromkeys(first["ignored_columns"] + table["ignored_columns"])
        )
        for name, text in table["columns"].items():
            origins = [*first["columns"].get(name, text).split(" and "), *text.split(" and ")]
            first["columns"][name] = " and ".join(dict.fromkeys(origins))
        if "sample" in table:
            rows = sorted(first["sample"] + table["sample"], key=lambda row: row["row"])
            blank = dict.fromkeys(name for row in rows for name in row)
            first["sample"] = [blank | row for row in rows]
    return list(merged.values())


def layout_taught(layout: Row, dry_run: bool) -> str:
    replacing = f", in place of layout {layout['replaces']}" if layout["replaces"] else ""
    return (
        f"The layout of {layout['file']} ({layout['kind']}) {'would be' if dry_run else 'is'}"
        f" remembered as layout {layout['number']}{replacing}. Files with the same headings then"
        " need no profile."
    )


def plain_field(name: str) -> Field:
    def value(row: Row) -> object:
        return f"{row[name].normalize():f}" if isinstance(row[name], Decimal) else row[name]

    return Field(name, value, blank="(blank)")


def run_line(run: Row) -> str:
    age = (dt.date.today() - run["as_of"]).days
    when = f" ({counted(age, 'day')} ago)" if age > 0 and not run["simulated"] else ""
    line = f"As of {run['as_of']}{when}; run {run['run']}, records to batch {run['last_batch']}"
    marks = {"simulated data": run["simulated"], "OUT OF DATE": run["stale"]}
    return "; ".join([line, *(mark for mark, applies in marks.items() if applies)])


def assessment(run: Row) -> list[str]:
    statuses = ("ok", "over_limit", "cracked", "unknown", "scrapped")
    tally = ", ".join(f"{run[key]:,} {key.replace('_', '-')}" for key in statuses if run[key])
    return [
        run_line(run),
        f"{counted(run['parts'], 'part')}, {run['installed']:,} installed: {tally}",
        _alerts(run),
    ]


def _alerts(run: Row) -> str:
    of_limits, of_records = run["limit_alerts"], run["record_alerts"]
    counts = {
        "for parts with a mandatory item due now": run["alerts"] - of_limits - of_records,
        "for the risk limits of engines, aircraft or the fleet": of_limits,
        "for faults in the records": of_records,
    }
    causes = "; ".join(f"{count:,} {cause}" for cause, count in counts.items() if count)
    return counted(run["alerts"], "alert") + (f" ({causes})" if causes else "")


def daily(summary: Row, most: int | None) -> list[str]:
    previous, changes = summary["previous_run"], summary["changes"]
    lines = [
        *ingest(summary["ingest"], most),
        "",
        *assessment(summary["assess"]),
        f"Expected failures in a year: {risk_if_known(summary['expected_failures'])}"
        + f" (was {risk_if_known(summary['expected_failures_before'])})" * bool(previous)
        + f", with {counted(summary['unassessed'], 'part')} unassessed",
        f"{counted(summary['findings'], 'finding')} in the records."
        f" Reports are in {summary['reports']}",
    ]
    if differing := [printable(each["file"]) for each in summary["read_differently"]]:
        lines.append(f"See the warnings on how this release reads {listed(differing)}.")
    if previous not in (None, since := summary["reports_since_run"]):
        lines.append(f"They have the changes of all this date's jobs, since run {since}.")
    if pruned := summary.get("pruned"):
        lines.append(
            f"Deleted {counted(len(pruned['runs']), 'old run')} and"
            f" {counted(len(pruned['reports']), 'day')} of reports."
        )
    lines.append("")
    if previous is None and summary["assess"]["run"] == 1:
        return [*lines, "This is the first run, so there is nothing to compare it with."]
    if previous is None:
        return [*lines, "No earlier run can be read, so the changes are not known."]
    fields = (
        Field("Serial", "serial"),
        Field("Part no.", "part_number"),
        Field("Engine", "engine"),
        Field("Was", "status_before", blank="(new)"),
        Field("Now", "status", blank="(gone)"),
        Field("Newly due", lambda row: "yes" if row["newly_due"] else None),
        Field("Due sooner, on", lambda row: row["due_date"] if row["brought_forward"] else None),
        Field("New flags", "new_flags"),
    )
    title = f"Changed since run {previous}: {counted(len(changes), 'part')}"
    return [*lines, title, *listing(changes, fields, most)]


def what_batch_did(row: Row) -> str:
    if row["action"] == "retract":
        records = "one record" if row["withdrawn"] == 1 else counted(row["withdrawn"], "record")
        subject = f"batch {row['retracts']}" if row["retracts"] else records
        if not (row["retracts"] or row["withdrawn"]):
            subject = "a layout or a file"
        return f"retracts {subject}: {row['reason']}"
    retracted = f"RETRACTED by batch {row['retracted_by']}: " if row["retracted_by"] else ""
    return retracted + listed(row["files"], 3)


def log(batches: pa.Table, most: int | None) -> list[str]:
    fields = (
        Field("Batch", "batch", str),
        Field("Recorded (UTC)", lambda row: f"{row['recorded_at']:%Y-%m-%d %H:%M:%S} UTC"),
        Field("By", "recorded_by"),
        Field("Added", "added", whole),
        Field("Known", "already_known", whole),
        Field("Quarantined", lambda row: row["quarantined"] or None, whole),
        Field("Hash", lambda row: row["hash"][:12]),
        Field("What", what_batch_did),
    )
    earlier = 0 if most is None else max(len(batches) - most, 0)
    title = counted(len(batches), "batch", "batches")
    title += f", of which the latest {most} follow. Give --all to see every one." * bool(earlier)
    return [title, "", *grid(batches.slice(earlier).to_pylist(), fields)]


def quarantine(waiting: pa.Table, most: int | None) -> list[str]:
    if not len(waiting):
        return ["No row is in quarantine, and no file is set aside."]
    # The files come first, and have no row.
    count = waiting["row"].null_count
    files, rows = _files_set_aside(waiting.slice(0, count)), _held_rows(waiting.slice(count), most)
    return [*files, *[""] * bool(files and rows), *rows]


def _files_set_aside(files: pa.Table) -> list[str]:
    if not len(files):
        return []
    lines = [
        f"{counted(len(files), 'file')} set aside. Ingest each again, mended or with what its"
        " refusal asks for, or dismiss it with 'fleetrisk store retract --file FILE --reason ...'."
    ]
    for file in files.to_pylist():
        lines += ["", f"Batch {file['batch']}, {file['file']}"]
        lines += [f"  {line}" for line in file["problem"].splitlines()]
    return list(map(printable, lines))


def _held_rows(rows: pa.Table, most: int | None) -> list[str]:
    if not len(rows):
        return []
    lines = [
        f"{counted(len(rows), 'row')} in quarantine. Mend each and ingest it again, or dismiss it"
        " with 'fleetrisk store retract BATCH --file FILE --row ROW --reason ...'."
    ]
    for row in rows.slice(0, most).to_pylist():
        cells = ", ".join(f"{name}={text}" for name, text in json.loads(row["cells"]).items())
        place = f"Batch {row['batch']}, {row['file']}, row {row['row']} ({row['kind']})"
        lines += ["", place, f"  {cells}", f"  {row['problem']}"]
    if most is not None and len(rows) > most:
        lines += ["", f"... and {len(rows) - most:,} more. Give --all to see every one."]
    return list(map(printable, lines))


def layouts(remembered: pa.Table, most: int | None) -> list[str]:
    if not len(remembered):
        return ["No layout is remembered. A file that is ingested with a profile teaches one."]
    lines = [
        f"{counted(len(remembered), 'layout')} remembered. To forget one, give"
        " 'fleetrisk store retract --layout N --reason ...'."
    ]
    for row in remembered.slice(0, most).to_pylist():
        lines += [
            "",
            f"Layout {row['number']} ({row['kind']}), taught by {row['file']} in batch"
            f" {row['batch']}, by {row['recorded_by']} at {row['recorded_at']:%Y-%m-%d %H:%M} UTC",
            f"  headings: {headings_in_words(row)}",
            *(f"  {line}" for line in meanings_in_words(row)),
        ]
    if most is not None and len(remembered) > most:
        lines += ["", f"... and {len(remembered) - most:,} more. Give --all to see every one."]
    return list(map(printable, lines))


def headings_in_words(layout: Row) -> str:
    return " | ".join(json.loads(layout["headings"]))


def meanings_in_words(layout: Row) -> list[str]:
    """A line for each key of the layout's profile that says something."""

    def in_words(value: object, is_nested: bool = True) -> str:
        if isinstance(value, dict):
            text = ", ".join(f"{key} = {in_words(each)}" for key, each in value.items())
        elif isinstance(value, list):
            text = ", ".join(map(in_words, value))
        else:
            return json.dumps(value, ensure_ascii=False)
        return f"({text})" if is_nested else text

    return [
        f"{key}: {in_words(value, is_nested=False)}"
        for key, value in json.loads(layout["meanings"]).items()
        if key != "kind" and value not in (None, [], {})
    ]


def verification(result: Row) -> list[str]:
    if result["ok"]:
        return [
            f"The store is whole: {counted(result['batches'], 'batch', 'batches')}.",
            f"Latest hash: {result['hash'] or 'none'}",
        ]
    return ["The store is DAMAGED.", *(f"  {printable(line)}" for line in result["damage"])]


def retraction(done: Row) -> list[str]:
    kept = f" {done['kept']:,} stay, because a later batch brought them too." * bool(done["kept"])
    forgotten = [
        f"Batch {done['batch']} forgets layout {number}. What other batches read with it stands."
        for number in done.get("layouts", ())
    ]
    if forgotten and not (done["withdrawn"] or done["kept"] or "dismissed" in done):
        return forgotten
    dismissed = [
        printable(
            f"Batch {done['batch']} dismisses {path}. Nothing in it counts, or raises an alert."
        )
        for path in done.get("dismissed", ())
    ]
    records = f"Batch {done['batch']} withdraws {counted(done['withdrawn'], 'record')}.{kept}"
    return [
        *[records] * bool(done["withdrawn"] or done["kept"] or not dismissed),
        *dismissed,
        *forgotten,
        *map(printable, done.get("warnings", ())),
        "Run 'fleetrisk assess' to bring the figures up to date.",
    ]
