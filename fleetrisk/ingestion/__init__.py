"""One ingest: read the files, sift them against the store, and append them as one batch."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fleetrisk.ingestion.batch import Batch
from fleetrisk.ingestion.delivery import read_delivery
from fleetrisk.ingestion.request import Request
from fleetrisk.progress import Progress
from fleetrisk.sql import Session, connect
from fleetrisk.store.events import Events, open_events
from fleetrisk.store.folder import StoreFolder
from fleetrisk.store.layout import create_tables


def ingest(
    folder: StoreFolder, paths: Iterable[Path], request: Request, progress: Progress
) -> dict[str, Any]:
    if folder.exists():
        folder.about()
    delivery = read_delivery(folder, list(paths), request, progress)
    intake = delivery.intake
    if folder.exists():
        with open_events(folder, "ingest", write=not request.dry_run) as events:
            return Batch(events, delivery, request, progress).run()

    # A first batch is tried on an empty database in memory unless it is already known to be bad,
    # so that a dry run or a refused file leaves no store behind.
    is_bad = intake.problems or any(source.problems for source in intake.sources)
    if request.dry_run or (is_bad and not (request.quarantine and not intake.problems)):
        with Session(connect()) as session:
            create_tables(session)
            return Batch(Events(folder, session), delivery, request, progress).run()
    folder.create()
    with open_events(folder, "ingest", write=True) as events:
        return Batch(events, delivery, request, progress).run()
