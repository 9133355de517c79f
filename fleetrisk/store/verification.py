"""Finding an event that was altered, removed or slipped in."""

import json
from collections.abc import Iterator

from fleetrisk.errors import listed
from fleetrisk.progress import Progress
from fleetrisk.store.chain import SQL, link, table_digest, tables_with_rows
from fleetrisk.store.events import Events, lost_batches
from fleetrisk.store.layout import EVENT_KINDS
from fleetrisk.store.runs import all_runs


def damage(events: Events, progress: Progress) -> Iterator[str]:
    session = events.session
    entries = session.records(SQL["entries"])
    present = tables_with_rows(session, EVENT_KINDS)
    hashes = {entry["batch"]: entry.pop("hash") for entry in entries}
    if len(hashes) < len(entries):
        yield "The log lists a batch twice."
    for batch in sorted({*range(1, events.last_batch), *present} - hashes.keys()):
        yield f"Batch {batch} is missing from the log."
    if missing := lost_batches(events.folder, events.last_batch):
        yield missing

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

    # A chain rewritten from some batch on is whole in itself, but not the one that others saw.
    head = events.folder.head()
    witnesses = {} if head.get("pending") else {"head.json": (head["batch"], head["hash"])}
    for run in all_runs(events.folder):
        witnesses[f"run {run.number}"] = (run.about["last_batch"], run.about["batch_hash"])
    if differing := [
        name for name, (batch, seen) in witnesses.items() if hashes.get(batch, "") != seen
    ]:
        yield f"The chain is not the one recorded in {listed(differing)}."
