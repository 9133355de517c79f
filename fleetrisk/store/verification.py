"""Finding an event or a run's file that was altered, removed or slipped in."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field

from fleetrisk.errors import listed
from fleetrisk.progress import Progress
from fleetrisk.store.chain import SQL, link, table_digest, tables_with_rows
from fleetrisk.store.events import Events, open_events, require_head
from fleetrisk.store.folder import RESTORE, StoreDamaged, StoreFolder
from fleetrisk.store.layout import EVENT_KINDS
from fleetrisk.store.runs import load_run, run_numbers, run_path


@dataclass
class Verdict:
    # By batch. None if the database cannot be read.
    hashes: dict[int, str] | None = None
    events: list[StoreDamaged] = field(default_factory=list)
    runs: dict[int, StoreDamaged] = field(default_factory=dict)


def verify(folder: StoreFolder, progress: Progress) -> Verdict:
    folder.about()
    verdict, numbers = Verdict(), run_numbers(folder)
    try:
        with open_events(folder, "store verify", insist_whole=False) as events:
            verdict.hashes = dict(events.session.rows(SQL["hashes"]))
            verdict.events += [StoreDamaged(each, RESTORE) for each in _damage(events, progress)]
            require_head(events)
    except StoreDamaged as damage:
        verdict.events.append(damage)

    # A chain rewritten from some batch on is whole in itself, but not the one that the runs saw.
    differing = []
    for done, number in enumerate(numbers):
        progress("Verifying runs", done, len(numbers))
        try:
            about = load_run(folder, number, thorough=True).about
        except StoreDamaged as damage:
            # It may have been pruned meanwhile.
            if run_path(folder, number).exists():
                verdict.runs[number] = damage
            continue
        hashes = verdict.hashes
        if hashes is not None and hashes.get(about["last_batch"]) != about["batch_hash"]:
            differing.append(f"run {number}")
    if differing:
        cause = f"The chain is not the one recorded in {listed(differing)}."
        verdict.events.append(StoreDamaged(cause, RESTORE))
    return verdict


def _damage(events: Events, progress: Progress) -> Iterator[str]:
    session = events.session
    entries = session.records(SQL["entries"])
    present = tables_with_rows(session, EVENT_KINDS)
    hashes = {entry["batch"]: entry.pop("hash") for entry in entries}
    if len(hashes) < len(entries):
        yield "The log lists a batch twice."
    for batch in sorted({*range(1, events.last_batch), *present} - hashes.keys()):
        yield f"Batch {batch} is missing from the log."

    for done, entry in enumerate(entries):
        progress("Verifying batches", done, len(entries))
        batch = entry["batch"]
        if link(hashes.get(batch - 1, ""), entry) != hashes[batch]:
            yield f"Batch {batch}: its log entry, or the hash before it, has been altered."
            continue
        sealed = json.loads(entry["digests"])
        for table in sorted({*sealed, *present.get(batch, [])}):
            rows, digest = table_digest(session, table, batch)
            sealed_rows, sealed_digest = sealed.get(table, (0, ""))
            files = [path for (path,) in session.rows(SQL["files_of"], number=batch, table=table)]
            where = f"Batch {batch}, {table}" + (f" (from {listed(files)})" if files else "")
            if rows != sealed_rows:
                yield f"{where}: {sealed_rows:,} events were stored and {rows:,} are there now."
            elif digest != sealed_digest:
                yield f"{where}: an event has been altered."
