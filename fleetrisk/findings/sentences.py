"""The findings whose words depend on their figures."""

import datetime as dt
import math

from fleetrisk.findings.cause import figure


def directive(
    name: str,
    method: str | None,
    is_due: bool,
    cycles_left: float | None,
    hours_left: float | None,
    by_date: dt.date | None,
    awaits_visit: str | None,
    bans: bool,
    lacks_pace: bool,
    age_is_unknown: bool,
    predates_history: bool,
    presumed_mission: str | None,
) -> str:
    terms = [
        f"within {figure(math.floor(left))} {unit}"
        for left, unit in ((cycles_left, "cycles"), (hours_left, "hours"))
        if left is not None
    ]
    terms += [f"by {by_date}"] * bool(by_date) + ["at a shop visit"] * bool(awaits_visit)
    when = "now" if is_due else " or ".join(terms) or "once it is off its engine"
    remarks = {
        ", and bans installing it": bans,
        "; its usage a day is not known, so its cycles or hours are taken as flown": lacks_pace,
        "; its age is unknown, so it counts as past the threshold": age_is_unknown,
        "; its history begins too late to count its cycles, so the most possible are taken": (
            predates_history
        ),
        f"; no sheet shows that it never flew {presumed_mission}, so it is taken to have": (
            presumed_mission
        ),
    }
    work = f"an inspection by {method}" if method else "its removal"
    return f"{name} orders {work} {when}" + "".join(text for text, on in remarks.items() if on)


def attachments(
    count: int, date: dt.date, allowed: int, life: float, may_fly: bool, too_early: float | None
) -> str:
    outcome = (
        f"it may fly to {figure(life)} cycles, and its risk figure does not cover those cracks"
        if may_fly
        else f"but it may fly with them only below {figure(life)} cycles and with no other crack"
    )
    early = f". No crack is expected before {figure(too_early)} cycles, so review the model"
    found = f"{count} attachments were found cracked on {date}, within the {allowed} allowed"
    return f"{found}; {outcome}" + early * (too_early is not None)


def rejected(date: dt.date, findings: str | None) -> str:
    words = f" ({findings})" if findings else ""
    return f"it was rejected on {date}{words}, and may not fly until it is repaired"


def presumed(days: int, cycles: float | None, hours: float | None, is_decisive: bool) -> str:
    amounts = [f"{round(n):,} {unit}" for n, unit in ((cycles, "cycles"), (hours, "hours")) if n]
    when = f"{days:,} day{'s' * (days != 1)} of its flying {'are' if days != 1 else 'is'}"
    gap = f"{when} not reported" if days else "a counter of its flying is missing"
    if not amounts:
        return f"{gap}, and it has no usage to presume, so it may be older than shown"
    return (
        f"{gap}, so {' and '.join(amounts)} are presumed on top of its counters"
        + (
            ". It is due only through that: a reading of its engine would settle it, or a park if"
            " the engine has not flown"
        )
        * is_decisive
    )


def revised(cycles: float | None, hours: float | None) -> str:
    left = [
        f"{n:,.0f} {unit}" for n, unit in ((cycles, "cycles"), (hours, "hours")) if n is not None
    ]
    margin = " or ".join(left) or "another margin"
    return (
        f"a revision or rate that is yet to take effect leaves it {margin}; its dates allow for"
        " that, and its other figures do not"
    )
