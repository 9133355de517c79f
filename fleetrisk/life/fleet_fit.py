"""A life fitted to the store's own records, and the catalogue's model held against them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from fleetrisk.arrays import Bools
from fleetrisk.errors import counted
from fleetrisk.life.common import Plot, Result, checked
from fleetrisk.life.estimates import Fitting, Unsupported
from fleetrisk.life.subgroups import BLANK, Split, fitted
from fleetrisk.lifing.ages import Ages
from fleetrisk.lifing.service_records import Event, Service
from fleetrisk.model.entries import Positive
from fleetrisk.rules import excess
from fleetrisk.runs.evidence import FieldRecords, TypeRecords

_SAY_SO = "If every crack and failure since new is on record, give --complete-from-new."


def read(records: FieldRecords, part_type: Any, complete_from_new: bool) -> TypeRecords:
    parts = records.of(part_type)
    return replace(parts, service=parts.service.from_new()) if complete_from_new else parts


def age_of_run(records: FieldRecords) -> list[str]:
    warning = (
        "This run is from an earlier release, so each part's age at entry is worked back from its"
        " flying. Run 'fleetrisk assess' again for the sheets' own."
    )
    return [warning] * (not records.has_entries)


def watched(service: Service, event: Event) -> tuple[Service, list[str]]:
    """What can be learnt from; and a word on what cannot, or had to be assumed."""
    warnings = []
    is_event, ages = service.has_failed, service.failed_at
    if event == "crack":
        is_event, ages = is_event | service.is_cracked, np.fmin(ages, service.cracked_at)
    has_looks = len(service.looks) > 0 and not service.seen("failure").any()
    if not service.is_watched(event) and (has_looks if event == "crack" else is_event.any()):
        service = service.from_new()
        warnings.append(
            f"No part has been {'inspected after any flying' if event == 'crack' else 'flown'}"
            f" since its first sheet, so the records are taken as complete from new. If an earlier"
            f" {event} is missing from them, the life is too long. {_SAY_SO}"
        )
    noun = "crack or failure" if event == "crack" and service.has_failed.any() else event
    if unaged := int((is_event & ~(ages > 0)).sum()):
        warnings.append(
            f"Left out, as found at a life that is zero or not known: {_some(unaged, noun)}."
        )
    if earlier := int(((ages > 0) & (ages <= service.entry)).sum()):
        warnings.append(
            f"Left out, as found by the time of the part's first sheet: {_some(earlier, noun)}."
            f" {_SAY_SO}"
        )
    return service, warnings


def _some(count: int, noun: str) -> str:
    return counted(count, noun, noun.replace(" or", "s or") + "s")


def usual_event(service: Service) -> Event:
    """Cracks, unless there are failures and no cracks, or there has been no inspection."""
    if service.has_failed.any():
        is_told = service.seen("crack").any() or not service.seen("failure").any()
        return "crack" if is_told and (service.cracked_at > 0).any() else "failure"
    return "crack" if len(service.looks) or service.is_cracked.any() else "failure"


def sample_of(service: Service, event: Event, features: np.ndarray) -> Ages:
    """A clear inspection of one feature counts only if every crack was in that feature."""
    if event == "failure":
        return service.failure_ages()
    cracking = set(features[service.is_cracked | service.has_failed])
    return service.covering(cracking.pop() if len(cracking) == 1 else "").crack_ages()


@checked
def fit_fleet(
    records: Any,
    part_type: Any,
    *,
    by: Literal["feature", "part_number", "mission"] | None = None,
    event: Event | None = None,
    at_age: Sequence[Positive] | Positive = (),
    decimal: str | None = None,
    plot: Plot = None,
    **fitting: Any,
) -> Result:
    """Too few to fit still give the comparison, since one early crack is worth knowing of."""
    how = Fitting(at_age=at_age if isinstance(at_age, Sequence) else [at_age], **fitting)
    parts = read(records, part_type, how.complete_from_new)
    compared = excess.comparison(
        excess.excess_of_cracks(part_type.hazards, parts.service),
        excess.excess_of_failures(part_type, parts.service, parts.hours),
        records.rejections(part_type),
    )
    chosen = event or usual_event(parts.service)
    service, warnings = watched(parts.service, chosen)
    features = parts["feature"]
    if len(part_type.hazards) == 1:
        service, features = _of_one_feature(service, features, part_type.hazards[0].name)
    is_event = service.has_failed | (service.is_cracked & (chosen == "crack"))

    def of_mode(rows: Bools) -> Ages:
        own = service.of_mode(rows)
        return sample_of(own, event or usual_event(own), features)

    def of_group(rows: Bools) -> Ages:
        return sample_of(service[rows], chosen, features[rows])

    labels: dict[str, Callable[[], np.ndarray]] = {
        "feature": lambda: np.where(features == "", BLANK, features),
        "part_number": lambda: parts["part_number"],
        "mission": lambda: _main_missions(records, parts),
    }

    def split(name: str) -> Split:
        is_modes = name == "feature"
        return Split(name, labels[name](), is_event, is_modes, of_mode if is_modes else of_group)

    result: Result
    try:
        ages = sample_of(service, chosen, features)
        if not len(ages) or not (is_event.any() or how.shape or len(service.looks)):
            raise Unsupported(
                "no part of this type has an inspection at a known life, or a failure, since its"
                " first sheet",
                "With a known shape, flying alone bounds the life: give it as shape (Weibayes).",
            )
        others = [split("feature"), split("part_number")]
        result = {"refused": None} | fitted(ages, how, split(by) if by else None, others, plot)
    except Unsupported as refusal:
        result = {"refused": str(refusal), "warnings": [], "catalogue_entry": None}
    if chosen == "failure" and not parts.service.is_watched("failure"):
        # Survivors alone make any life look long, so this needs the user's word.
        result["catalogue_entry"] = None
    if chosen == "failure" and service.is_cracked.any():
        warnings.append(
            "Inspections took cracked parts out before they failed, so this life to failure holds"
            " only with those inspections."
        )
    result["warnings"] = [*age_of_run(records), *warnings, *result["warnings"]]
    return {**compared, "has_model": bool(part_type.hazards), "event": chosen, **result}


def _of_one_feature(
    service: Service, features: np.ndarray, name: str
) -> tuple[Service, np.ndarray]:
    """An inspection of a part's only feature is one of the whole part."""
    looks = service.looks
    looks = replace(looks, feature=np.where(looks.feature == name, "", looks.feature))
    return replace(service, looks=looks), np.where(features == "", name, features)


def _main_missions(records: FieldRecords, parts: TypeRecords) -> np.ndarray:
    shares = records.missions(parts.part_type)
    unnamed = 1 - sum(shares.values(), np.zeros(len(parts.service)))
    main = np.argmax([*shares.values(), unnamed], axis=0)
    return np.asarray(np.array([*shares, BLANK], object)[main])
