"""Which form of log a table is, if it is one and not a status sheet or a record of flying."""

import re
from dataclasses import dataclass
from enum import StrEnum

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.flying_columns import CYCLES_FLOWN, HOURS_FLOWN, flying_role
from fleetrisk.intake.layout.header import Rows
from fleetrisk.intake.layout.stations import without_station
from fleetrisk.intake.logs.headers import Header
from fleetrisk.intake.logs.headings import COUNTERS, DATES, ITEMS
from fleetrisk.intake.logs.settling import with_periods_as_stays
from fleetrisk.intake.measures import Measure, measure_of
from fleetrisk.intake.wording.actions import INITIALS, action_of, is_an_exchange
from fleetrisk.intake.wording.phrases import said
from fleetrisk.intake.wording.verdicts import Question


class Form(StrEnum):
    CHANGES = "changes"
    # Changes in which every row is a removal, though no column says so.
    REMOVALS = "removals"
    ON_WING = "on wing"
    INSPECTIONS = "inspections"
    VISITS = "visits"

    @property
    def kind(self) -> str:
        return self.value if self in (Form.INSPECTIONS, Form.VISITS) else "movements"


_OF_REMOVALS = r"\bremov(?:als?|ed)\b"
_OF_FITTINGS = r"\binstall\w*|\bfit(?:ted|tings?|ments?)\b|\bchanges?\b|\breplace\w+"
_OF_A_LOG_OF_FITTINGS = (
    r"\b(?:installation|fitting|fitment|change|replacement)s? (?:log|report|history|register)"
    r"|\b(?:installations|fitments)\b"
)
_OF_CHANGES = r"remov|change|replace|install|inspect"
_OF_A_PLAN = (
    r"\b(?:plan|planned|planning|forecast|upcoming|proposed|projected|due(?! to)|schedule|to be"
    r"|(?<!/ )(?<!and )scheduled(?! and| /))\b"
)
_OF_A_PLANNED_DATE = r"(?i)\b(?:plan|forecast|sched|due|target|estimat|propos)\w*.* date|date due"
_OF_AN_ORDER = r"(?i)\b(?:remove|replace|inspect|comply) (?:before|by|within)\b|deadline|no later"
_OF_INSPECTIONS = r"\binspections?\b|\bnd[ti]\b|non ?destructive"
_OF_VISITS = r"\bshop visits?\b"
_OF_A_FLEET = r"\bon wing\b|\binstalled\b|\bfleet\b|\bconfiguration\b|\bassignments?\b"


@dataclass(frozen=True)
class Evidence:
    """All that tells one form from another."""

    header: Header
    body: Rows
    # The words of the title, and the fields that it or an option gives.
    title: str
    given: set[str]

    def has(self, *keys: str) -> bool:
        return not self.header.keys.isdisjoint(keys)

    def cells(self, *keys: str) -> list[str]:
        return [row[p] for p in self.header.places(*keys) for row in self.body if row[p]]

    def is_titled(self, pattern: str) -> bool:
        return re.search(pattern, self.title) is not None

    @property
    def is_of_parts(self) -> bool:
        return "serial" in self.header.names or "serial" in self.given

    @property
    def other_headings(self) -> list[Heading]:
        """Those that mean nothing in a log."""
        return [
            h for place, h in enumerate(self.header.headings) if place not in self.header.fields
        ]

    @property
    def other_names(self) -> set[str | None]:
        return {heading.name for heading in self.other_headings}

    @property
    def other_measures(self) -> list[Measure]:
        return [measure for h in self.other_headings if (measure := measure_of(h.text))]

    @property
    def has_limits(self) -> bool:
        return any(measure.role in ("limit", "remaining") for measure in self.other_measures)

    @property
    def flying_roles(self) -> set[str]:
        return {role for h in self.other_headings if (role := flying_role(h.text, h.name))}

    @property
    def has_flying(self) -> bool:
        return any(role.endswith((*HOURS_FLOWN, *CYCLES_FLOWN)) for role in self.flying_roles)


def form_of(table: Evidence, kind: str | None) -> Form | None:
    """`kind` is what the user says that the records are."""
    if kind == "movements":
        return _form_of_changes(table) or Form.CHANGES
    if kind is not None:
        return Form(kind) if kind in ("inspections", "visits") else None
    if _is_plainly_of_inspections(table):
        return Form.INSPECTIONS
    if _is_of_visits(table):
        return Form.VISITS
    return _form_of_changes(table) or (Form.INSPECTIONS if _has_verdicts(table) else None)


def sign_of_a_plan(table: Evidence) -> str | None:
    """The words that show a table to hold plans or a directive's orders, if any do."""
    headings = [heading.text for heading in table.header.headings]
    orders = [text for text in headings if re.search(_OF_AN_ORDER, text)]
    if any(re.match(r"(?i)(?:AD|SB|directive)\b", text) for text in headings):
        orders += [text for text in headings if re.search(r"(?i)effective", text)]
    if table.header.names.isdisjoint(DATES):
        orders += [text for text in headings if re.search(_OF_A_PLANNED_DATE, text)]
    if table.has_limits:
        # On a status sheet, "Action" is what must be done at the limit.
        tasks = table.cells("action")
        orders += tasks[:1] if {*map(said, tasks)} <= {"scrap", "remove", "replace"} else []
    # A department's name, as in "Maintenance planning and control", says nothing of the table.
    titles = [line for line in table.title.split(" , ") if re.search(_OF_CHANGES, line)]
    return next(iter(orders + [line for line in titles if re.search(_OF_A_PLAN, line)]), None)


def _is_plainly_of_inspections(table: Evidence) -> bool:
    has_method = table.has("method") or any(f.method for f in table.header.fields.values())
    # A status sheet has limits, and may have a date, a method and a disposition for each part.
    is_dated = table.has("inspected", "completed") or not table.has_limits
    is_dated |= table.has("date") and table.has(Question.RESULT, Question.FINDINGS)
    has_verdict = table.has(*Question, "crack_mm")
    is_titled_so = table.is_titled(_OF_INSPECTIONS) and not table.is_titled(r"\bstatus\b")
    says_so = has_method and is_dated
    says_so |= table.has_limits and is_titled_so and table.has("date", "inspected")
    return table.is_of_parts and has_verdict and says_so and not _is_paired(table)


def _has_verdicts(table: Evidence) -> bool:
    """A status sheet may give each part's condition or disposition, and is no inspection."""
    if not table.is_of_parts or table.has_limits or _is_paired(table):
        return False
    if table.has("method", "inspected") or table.is_titled(_OF_INSPECTIONS):
        return table.has(*Question, "state", "remarks")
    is_dated = table.has("date", "completed")
    return is_dated and table.has(Question.RESULT, Question.FINDINGS, Question.IS_CRACKED)


def _is_of_visits(table: Evidence) -> bool:
    is_of_engines = table.has("engine", "engine_off") or "engine" in table.given
    if "serial" in table.header.names or not is_of_engines or _is_paired(table):
        return False
    if table.has("inducted") or (table.has("released") and table.has("from", "date_off")):
        return True
    is_of_the_wing = table.has("aircraft") and table.has("date_off", "date_on", "action")
    is_dated = table.has("date", "from", "date_off", "received")
    is_in_and_out = table.has("from") and table.has("until") and table.has("work")
    says_so = (
        table.has("depth") or "depth" in table.given or is_in_and_out or table.is_titled(_OF_VISITS)
    )
    return says_so and is_dated and not is_of_the_wing


def _is_paired(table: Evidence) -> bool:
    """What came off and what went on stand side by side."""
    pairs = (("off", "on"), ("in", "out"))
    keys = table.header.keys
    return any({f"{item}_{a}", f"{item}_{b}"} <= keys for item in ITEMS for a, b in pairs)


def _form_of_changes(table: Evidence) -> Form | None:
    if table.header.names.isdisjoint(ITEMS) and not table.given & {"serial", "engine"}:
        return None
    has_dates = "date" in table.header.names
    if "action" in table.given:
        return Form.CHANGES
    if any(map(_is_an_action, table.cells("action"))) and not _is_a_status_sheet(table):
        return Form.CHANGES
    if _is_paired(table):
        # With limits and no dates of its own, it is a shop's list of the parts in and out.
        is_a_build = table.has_limits or (table.has("serial_out") and "as_of" in table.given)
        return Form.CHANGES if has_dates or not is_a_build else None
    if "month" in table.flying_roles:
        return None
    # "LLP status at removal" lists what is in an engine that came off.
    is_of_removals = table.is_titled(_OF_REMOVALS) and not table.is_titled(
        rf"{_OF_FITTINGS}|\bstatus\b|\bdis[ck] sheet\b|\bat removal\b"
    )
    # A row with no reason for removal may be a fitting.
    says_removed = is_of_removals or len(table.cells("removal_reason")) >= max(len(table.body), 1)
    if table.has_limits and not (table.is_of_parts and (says_removed or _is_a_history(table))):
        return None
    is_a_transfer = table.has("assembly_off") and table.has("assembly_on")
    if any(map(is_date, table.cells("date_off"))) or _is_a_stay(table) or is_a_transfer:
        return Form.CHANGES
    if table.has("date") and not table.has("date_on"):
        if says_removed and not (table.has_limits and not is_of_removals):
            return Form.REMOVALS
        if table.has("serial_off", "engine_off", "assembly_off", "aircraft_off"):
            return Form.CHANGES
    return _form_of_fittings(table) if _is_a_history(table) or not table.has_limits else None


def _is_a_history(table: Evidence) -> bool:
    """Though it has limits, nothing in it is a balance of one day."""
    if "engine_totals" in table.given or not table.is_of_parts:
        return False
    has_own_totals = table.has("csn", "tsn", "life_used") or "ratings" in table.other_names
    # A sheet with no totals has figures of its day, and its date of removal is a forecast.
    has_figures_of_a_day = any(each.role != "limit" for each in table.other_measures)
    is_of_stays = table.has("date_on") and table.has("date_off")
    is_of_stays &= table.has("csn_off", "tsn_off") or not has_figures_of_a_day
    is_undated = not table.given & {"as_of", "date"} and not table.has("date", "as_of", "date_on")
    is_of_removals = is_undated and table.has("date_off") and table.has("reason")
    is_titled = table.is_titled(_OF_A_LOG_OF_FITTINGS) and table.has("date_on")
    if has_own_totals:
        # An "installation report" may well give today's totals.
        return is_of_removals or (is_titled and table.is_titled(r"\b(?:log|register)\b"))
    return is_of_removals or is_titled or is_of_stays


def _is_an_action(text: str) -> bool:
    return bool(action_of(text) or is_an_exchange(text) or said(text) in INITIALS)


def _is_a_status_sheet(table: Evidence) -> bool:
    """Its "Action" is what must be done at the limit."""
    is_all_tasks = {*map(action_of, table.cells("action"))} <= {"scrap", "remove", None}
    return (
        (table.has_limits or table.has("csn"))
        and is_all_tasks
        and not table.has("date", "date_off")
    )


def _is_a_stay(table: Evidence) -> bool:
    """Between "From" and "To" with hours or totals beside them lies a period of flying."""
    is_a_period = table.has("from") and any(map(is_date, table.cells("from")))
    has_figures = table.has_flying or table.has(*COUNTERS)
    return (
        is_a_period
        and table.has("until")
        and (table.is_of_parts or (table.has("aircraft") and not has_figures))
        and with_periods_as_stays(table.header).keys >= {"date_on", "date_off"}
    )


def _form_of_fittings(table: Evidence) -> Form | None:
    if table.is_of_parts:
        # Counters as they stand now, or the means to work them out, make it a status sheet.
        is_counted = (
            table.has("csn", "tsn", "life_used")
            or "ratings" in table.other_names
            or any(
                measure.moment == "since fit"
                or (measure.moment == "now" and measure.unit == "cycles")
                for measure in table.other_measures
            )
        )
        is_counted |= table.has("csn_on") and "engine_totals" in table.given
        is_counted &= not table.is_titled(_OF_A_LOG_OF_FITTINGS)
        is_fitted = table.has("date_on") or (table.has("serial_on") and table.has("date"))
        return Form.CHANGES if is_fitted and not is_counted else None
    is_placed = table.has("aircraft", "aircraft_on", "location") or "aircraft" in table.given
    is_of_engines = table.has("engine", "engine_on") or "engine" in table.given
    has_other_totals = "mission" in table.other_names or any(
        "counter" in r for r in table.flying_roles
    )
    if not (is_placed and is_of_engines) or table.has_flying or has_other_totals:
        return None
    if table.has("date_on", "from"):
        return None if table.has("until") else Form.ON_WING
    if not table.has("engine", "engine_on") or table.flying_roles & {"day", "year", "take-off"}:
        return None
    if table.has("date", "as_of"):
        # Dated totals are meter readings, and a reason is given for an event.
        is_a_list = table.has("position", "engine_on", "as_of") or table.is_titled(_OF_A_FLEET)
        headings = [table.header.headings[place].text for place in table.header.places("engine")]
        # Under "Engine 1" there may be its serial, or the first of its columns of flying.
        are_serials = all(re.fullmatch(r"[^.,:]{5,}", cell) for cell in table.cells("engine"))
        is_a_list |= are_serials and any(without_station(heading)[1] for heading in headings)
        is_other = table.has(*COUNTERS, "reason", "action", "until")
        return Form.ON_WING if is_a_list and not is_other else None
    # Where each row has the day of its totals, under a heading of flying, they are meter readings.
    is_dated = "day flown" in table.flying_roles or "date" in table.other_names
    are_readings = is_dated and table.has(*COUNTERS)
    return Form.ON_WING if table.has("aircraft", "aircraft_on") and not are_readings else None
