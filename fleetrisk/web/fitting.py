"""The records that say a part came off or went on."""

from collections.abc import Mapping

from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.text import Row
from fleetrisk.web.entries import Entry

NEW_PART = ("part_number", "serial", "csn", "tsn", "life_limit", "hours_limit")
FATES = {"removed": "remove", "scrapped": "scrap"}


def _names(part: Row) -> dict[str, str]:
    return {key: part[key] for key in ("part_number", "serial")}


def move(entry: Entry, action: str, part: Row, place: Row, shared: Mapping[str, str]) -> None:
    """`shared` has the form's date and reference, and any totals of the engine."""
    totals = ("engine_tsn", "engine_csn") if place["engine"] else ()
    entry.add(
        "movements",
        action=action,
        **_names(part),
        **{key: place[key] for key in ("module_serial", "engine")},
        **{key: shared.get(key) for key in ("date", "reference", *totals)},
    )


def fit(entry: Entry, part: Row, place: Row, shared: Mapping[str, str]) -> None:
    """A spare that is in a module on the shelf comes out of it first."""
    if part.get("module_serial") and not part.get("engine"):
        move(entry, "remove", part, {**part, "engine": None}, shared)
    move(entry, "install", part, place, shared)


def fit_new(
    entry: Entry, given: Mapping[str, str], place: Row, like: Row, shared: Mapping[str, str]
) -> None:
    """A part that is not on record. `like` is the one whose place it takes, if that is known."""
    if not all(given[key] for key in ("part_number", "serial", "csn", "tsn")):
        raise FleetRiskError(
            "A part that is not on record needs its part number, serial, CSN and TSN. Write NEW for"
            " a count of 0, or UNK for one that is not known."
        )
    entry.add(
        "parts",
        **given,
        **{key: place[key] for key in ("module_serial", "engine")},
        **{key: shared.get(key) for key in ("date", "reference")},
        description=like["part_type"] if like.get("limit_only") else None,
    )
    move(entry, "install", given, place, shared)
