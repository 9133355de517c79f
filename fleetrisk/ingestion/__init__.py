"""One ingest: read the files, sift them against the store, and append them as one batch."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fleetrisk.errors import BatchRefused
from fleetrisk.ingestion.batch import Batch, FilesRefused
from fleetrisk.ingestion.delivery import Arrival, Delivery, read_delivery
from fleetrisk.ingestion.offers import Offer, Offers, offers_of_awaiting_rows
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
    faulty = [
        arrival
        for arrival in delivery.arrivals
        if arrival.problems or any(source.problems for source in arrival.sources)
    ]
    if request.quarantine and not _has_every_catalogue(faulty, delivery):
        faulty = []
    return bool(delivery.problems or faulty)


def _has_every_catalogue(faulty: list[Arrival], delivery: Delivery) -> bool:
    """Such a first batch is refused: no job is going yet, and no part would have its limits."""
    catalogues = {arrival.name for arrival in delivery.arrivals if arrival.is_catalogue}
    return bool(catalogues) and catalogues <= {arrival.name for arrival in faulty}


def _append(
    events: Events, delivery: Delivery, request: Request, progress: Progress
) -> dict[str, Any]:
    """With quarantine, the batch is tried again without each file that proves to be refused."""
    offers = list(map(Offers(events, request).of, delivery.arrivals))
    awaiting: list[Offer] | None = None
    while True:
        refused = [offer for offer in offers if offer.refusal and request.quarantine]
        faulty = [offer.arrival for offer in refused]
        if events.last_batch == 0 and _has_every_catalogue(faulty, delivery):
            raise BatchRefused([*delivery.problems, *(p for each in refused for p in each.refusal)])
        taken = [offer for offer in offers if not (offer.refusal and request.quarantine)]
        batch = Batch(events, delivery, [*taken, *(awaiting or ())], refused, request, progress)
        try:
            aside = batch.check()
        except FilesRefused as refusal:
            for offer in taken:
                offer.refusal = refusal.by_file.get(offer.arrival.name, [])
            continue
        if aside.mended and awaiting is None:
            awaiting = offers_of_awaiting_rows(events.session)
            if awaiting:
                continue
        return batch.store()
