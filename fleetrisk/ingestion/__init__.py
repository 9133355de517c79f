"""One ingest: read the files, sift them against the store, and append them as one batch."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fleetrisk.ingestion.batch import Batch
from fleetrisk.ingestion.delivery import Delivery, read_delivery
from fleetrisk.ingestion.offers import Offers
from fleetrisk.ingestion.request import Request
from fleetrisk.progress import Progress
from fleetrisk.sql import Session, connect
from fleetrisk.store.events import Events, open_events
from fleetrisk.store.folder import StoreFolder
from fleetrisk.store.layout import create_tables

__all__ = ["Request", "ingest", "read_delivery", "store_delivery"]


def ingest(
    folder: StoreFolder, paths: Iterable[Path], request: Request, progress: Progress
) -> dict[str, Any]:
    delivery = read_delivery(folder, list(paths), request, progress)
    return store_delivery(folder, delivery, request, progress)


def store_delivery(
    folder: StoreFolder, delivery: Delivery, request: Request, progress: Progress
) -> dict[str, Any]:
    # A first batch that is known to be bad is tried on an empty database in memory, so that a dry
    # run or a refused file leaves no store behind.
    if not folder.exists() and (request.dry_run or _will_be_refused(delivery, request)):
        with Session(connect()) as session:
            create_tables(session)
            return _append(Events(folder, session), delivery, request, progress)
    folder.create()
    with open_events(folder, "ingest", write=not request.dry_run) as events:
        return _append(events, delivery, request, progress)


def _will_be_refused(delivery: Delivery, request: Request) -> bool:
    if delivery.problems or any(arrival.problems for arrival in delivery.arrivals):
        return True
    sources = [source for arrival in delivery.arrivals for source in arrival.sources]
    return not request.quarantine and any(source.problems for source in sources)


def _append(
    events: Events, delivery: Delivery, request: Request, progress: Progress
) -> dict[str, Any]:
    offers = list(map(Offers(events, delivery, request).of, delivery.arrivals))
    return Batch(events, delivery, offers, request, progress).run()
