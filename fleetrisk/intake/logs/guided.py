"""The logs in a sheet, read as the options and a profile say."""

from fleetrisk.errors import counted
from fleetrisk.intake.known_names import LookUp
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.tables import ignored_places
from fleetrisk.intake.logs.headers import header_of
from fleetrisk.intake.logs.headings import LOG_FIELDS, Field
from fleetrisk.intake.logs.log import Log
from fleetrisk.intake.logs.sections import Guidance
from fleetrisk.intake.logs.tables import find_logs
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import Profile, Rows
from fleetrisk.intake.records.profiled import place_of, places_of, profiled_header
from fleetrisk.intake.sheet import Sheet, plain

# The field that a profile's `date` stands for, where a log may have several dates.
OWN_DATE = {"inspections": "inspected", "visits": "inducted"}


def guided_logs(
    sheet: Sheet, options: Options, profile: Profile | None, look_up: LookUp
) -> list[Log]:
    def pins(headings: list[Heading]) -> dict[int, Field | None]:
        named = _named_columns(headings, profile) if profile else {}
        return named | dict.fromkeys(ignored_places(headings, options.ignore))

    if profile is None:
        return find_logs(sheet, Guidance(options.kind, options, look_up, pins, {}))
    if profile.kind not in LOG_FIELDS or _needs_the_plain_reader(profile):
        return []
    header = None
    if profile.columns or profile.first_row:
        found = profiled_header(sheet, profile)
        header = header_of(found.stacks, found.top, found.bottom)
    guidance = Guidance(profile.kind, options, look_up, pins, profile.meanings_of_words, header)
    logs = find_logs(sheet, guidance)
    for log in logs:
        for rule in profile.leave_out:
            _leave_out(log, rule)
    return logs


def _needs_the_plain_reader(profile: Profile) -> bool:
    """It joins a date from several columns, or has one column serve for two."""
    named = list(map(str, profile.columns.values()))
    return profile.date is not None or len(set(named)) < len(named)


def _named_columns(headings: list[Heading], profile: Profile) -> dict[int, Field | None]:
    pins: dict[int, Field | None] = {
        place: None for heading in profile.ignore for place in places_of(headings, heading)
    }
    for name, heading in profile.columns.items():
        key = OWN_DATE.get(profile.kind, name) if name == "date" else name
        pins[place_of(headings, heading)] = Field.named(key)
    return pins


def _leave_out(log: Log, rule: Rows) -> None:
    place = place_of(log.header.headings, rule.column)
    column, values = log.sheet.columns[place], {value.lower() for value in rule.values}
    left_out = {row.position for row in log.rows if plain(column[row.position]).lower() in values}
    log.understood.add(place)
    if left_out:
        log.rows[:] = [row for row in log.rows if row.position not in left_out]
        log.left_out_rows += sorted(left_out)
        heading = log.header.headings[place].text
        log.skipped.append(f"{counted(len(left_out), 'row')} left out by {heading}")
