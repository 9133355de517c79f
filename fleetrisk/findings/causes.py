"""Each cause's code and words.

A code is what users see, filter on and look up in docs/results.md.
"""

from collections.abc import Callable

from fleetrisk.findings import sentences
from fleetrisk.findings.cause import Cause, Reach, Severity


def _note(code: str, words: str | Callable[..., str], reach: Reach = Reach.THERE_THEN) -> Cause:
    return Cause(code, words, None, Severity.NOTE, reach)


_HELD_VERDICT = "its inspection of {date} is in quarantine and counts as a crack"
_REVIEW = "if a record is wrong, retract it; else report it under your own procedures"
_BALANCE = "a parts row with the figure"
_MOVEMENT = "the missing movement, or a retraction of the wrong one"
_READING = "a reading of the engine, or a later sheet"
_REPAIR = "the row sent again, repaired"
_HELD = "a row of {kind} is in quarantine: {problem}"

CAUSES = {
    "flown_cracked": Cause(
        "cracked-in-use",
        "a crack was found on {date}, and it has since flown {hours} hours and {cycles} cycles",
        _REVIEW,
    ),
    "fitted_cracked": Cause(
        "cracked-in-use",
        "a crack was found on {date}, and it has since been fitted to an engine",
        _REVIEW,
    ),
    "flown_held": Cause(
        "cracked-in-use",
        _HELD_VERDICT + ", and it has since flown {hours} hours and {cycles} cycles",
        _REVIEW,
    ),
    "fitted_held": Cause(
        "cracked-in-use", _HELD_VERDICT + ", and it has since been fitted to an engine", _REVIEW
    ),
    "flown_rejected": Cause(
        "cracked-in-use",
        "it was rejected on {date}, and it has since flown {hours} hours and {cycles} cycles",
        _REVIEW,
    ),
    "fitted_rejected": Cause(
        "cracked-in-use",
        "it was rejected on {date}, and it has since been fitted to an engine",
        _REVIEW,
    ),
    "moved_after_scrap": Cause(
        "scrapped-in-use", "{item} was recorded in {host} on {date} after it was scrapped", _REVIEW
    ),
    "in_scrapped_host": Cause(
        "scrapped-in-use", "it went into {host} on {date}, after that was scrapped", _REVIEW
    ),
    "flown_scrapped": Cause(
        "scrapped-in-use",
        "engine {engine} was scrapped on {scrapped}, yet has flying recorded on {date}",
        _REVIEW,
    ),
    "banned_installation": Cause(
        "banned-installation", "it went into engine {host} on {date}, which {name} bans", _REVIEW
    ),
    "directive_overdue": Cause(
        "directive-overdue", sentences.directive, "the inspection or the removal"
    ),
    "paired_overdue": Cause(
        "paired-engines",
        "{name} has allowed only one of its engines on aircraft {aircraft} since {date}, and"
        " {engine} is there with {others}",
        "the removal of all but one",
        severity=Severity.ALERT,
        reach=Reach.THERE_NOW,
    ),
    "paired": Cause(
        "paired-engines",
        "{name} allows only one of its engines on aircraft {aircraft} from {date}, and {engine} is"
        " there with {others}",
        "the removal of all but one",
        reach=Reach.THERE_NOW,
    ),
    "flying_incomplete": Cause(
        "missing-part",
        "engine {engine} flies with {count} {part_type} on record, and {standard} {expected}; its"
        " risk is a lower bound",
        "the part's installation, or a sheet of the engine",
        severity=Severity.ALERT,
        reach=Reach.NONE,
    ),
    "flying_empty": Cause(
        "missing-part",
        "engine {engine} flew on {date} and has no parts on record, so its risk is not known",
        "a sheet of the engine, or a correction of its name",
        severity=Severity.ALERT,
        reach=Reach.NONE,
    ),
    "missing_part": Cause(
        "missing-part",
        "engine {engine} has {count} {part_type} on record, and {standard} {expected}",
        "the part's installation, a sheet of the engine, or its shop visit",
        reach=Reach.NONE,
    ),
    "may_be_the_missing_part": _note(
        "missing-part",
        "it is recorded off an engine, and may be the one that engine {engines} flies with",
    ),
    "surplus_part": Cause(
        "surplus-part",
        "engine {engine} has {count} {part_type} on record, and {standard} {expected}",
        "the removal of the one that came off, or an engine_model in the catalogue",
        reach=Reach.NONE,
    ),
    "missing_engine": Cause(
        "missing-engine",
        "aircraft {aircraft} has flown since {date} with {count} of its {expected} engines on"
        " record",
        "the engine's installation",
        severity=Severity.ALERT,
        reach=Reach.NONE,
    ),
    "may_be_the_missing_engine": _note(
        "missing-engine",
        "its engine is recorded off the wing, and may be the one that aircraft {host} flies with",
        Reach.THERE_NOW,
    ),
    "surplus_engine": Cause(
        "surplus-engine",
        "aircraft {aircraft} has had {count} engines on record since {date}, not {expected}",
        "the removal of the one that came off, or an aircraft_model in the catalogue",
        reach=Reach.NONE,
    ),
    "held_crack": Cause("quarantined", _HELD + "; it counts as a crack", _REPAIR, Severity.ALERT),
    "held_rejection": Cause(
        "quarantined", _HELD + "; it counts as a rejection", _REPAIR, Severity.ALERT
    ),
    "set_aside": Cause(
        "quarantined",
        "the file {problem}",
        "the file sent again, mended or with a profile; or its dismissal, by 'store retract'",
        Severity.ALERT,
    ),
    "held_sheet": Cause("quarantined", _HELD, _REPAIR, Severity.ALERT),
    "used_after_scrap": Cause(
        "unknown", "it is in use after a scrapping, so its records cannot all be right", _REVIEW
    ),
    "lacks_flying": Cause(
        "unknown", "a meter shows that it has flown, but not the counter that ages it", _READING
    ),
    "back_without_sheet": Cause(
        "unknown", "it left the fleet, and no sheet gives its counters on its return", _BALANCE
    ),
    "sheet_is_held": Cause("unknown", "a sheet of it is in quarantine", _REPAIR),
    "twin_is_worse": Cause(
        "unknown",
        "it may be the same part as one that is cracked, rejected, scrapped or older",
        "a same-as or not-same-as movement",
    ),
    "no_limit_known": Cause(
        "unknown",
        "part number {part_number} is not in the catalogue in force on {date}, and no sheet gives"
        " its limit",
        "a catalogue entry, or a sheet with its limit",
    ),
    "no_balance": Cause("unknown", "it has no balance on or before {date}", _BALANCE),
    "no_life_used": Cause(
        "unknown", "its life used cannot be worked out: the balance lacks {lacking}", _BALANCE
    ),
    "no_csli": Cause(
        "unknown",
        "its cycles since inspection are not known: the balance has no csli or csn",
        _BALANCE,
    ),
    "no_counter": Cause(
        "unknown", "its model or limits need {lacking}, which the balance lacks", _BALANCE
    ),
    "no_usage": Cause(
        "unknown",
        "its risk per hour needs a usage, and there is no recent flying and no hours_per_day and"
        " cycles_per_day in the catalogue",
        "its engine's flying, or those two keys",
    ),
    "overflown": Cause(
        "overflown", "it flew to {reached} {unit}, {excess} past its {limit} of {value}", _REVIEW
    ),
    "directive_late": Cause("directive-late", "{name} was met on {date}, {lateness} late", _REVIEW),
    "possible_twin": Cause(
        "possible-twin",
        "it may be the same part as {other_number} serial {other_serial}",
        "a same-as or not-same-as movement",
    ),
    "two_places": Cause(
        "two-places",
        "{item} was recorded in {host} on {date} with no removal from {host_before}",
        _MOVEMENT,
    ),
    "missed_inspection": Cause(
        "missed-inspection",
        "{method} was mandatory at the {depth} visit of engine {host} from {began} to {date} (CSLI"
        " {csli}), and none is recorded",
        "the inspection's record",
    ),
    "held": Cause("quarantined", _HELD, _REPAIR),
    "held_rates": _note(
        "quarantined", "a row of rates that may be for its part type is in quarantine"
    ),
    "not_there": Cause(
        "bad-removal",
        "{item} was {done} from {host} on {date} while recorded in {host_before}; that row was not"
        " applied",
        _MOVEMENT,
    ),
    "still_there": Cause(
        "bad-removal",
        "{item} was removed on {date}, though a sheet has it in {host_before} at the end of that"
        " day",
        _MOVEMENT,
    ),
    "not_installed": Cause(
        "bad-removal",
        "{item} was removed on {date} with no record of its installation, so flying may be missing",
        _MOVEMENT,
    ),
    "sheet_mismatch": Cause(
        "balance-mismatch",
        "the sheet of {date} gives {counter} {stated} and the history gives {replayed}; the higher"
        " is used",
        "the missing flying, or a retraction of what is wrong",
    ),
    "log_mismatch": Cause(
        "balance-mismatch",
        "the {record} of {date} gives {counter} {stated} and the history gives {replayed}; the"
        " higher is used",
        "the missing flying, or a retraction of what is wrong",
    ),
    "early_log_mismatch": Cause(
        "balance-mismatch",
        "the {record} of {date} gives {counter} {stated}, above the {replayed} of the part's later"
        " balance; the higher is used",
        "a retraction of what is wrong",
    ),
    "look_above_balance": Cause(
        "balance-mismatch",
        "the inspection of {date} gives life_used {stated}, above the part's later balance, so it"
        " earns no credit",
        "a correction of the inspection",
    ),
    "look_mismatch": Cause(
        "balance-mismatch",
        "the inspection of {date} gives life_used {stated} and the history gives {replayed}; send a"
        " parts row if the history is short",
        _BALANCE,
    ),
    "other_limits": Cause(
        "balance-mismatch",
        "the catalogue's life limit is below the highest on its sheet and equals none of them; life"
        " used is reckoned against the highest",
        "rating_limits in the catalogue",
    ),
    "cracked_attachments": Cause("cracked-attachments", sentences.attachments),
    "listed_under_other_number": Cause(
        "directive-doubt",
        "{name} lists its serial under part number {other_number}; check that it is another part",
        "the part added to the directive, or to its except_serials",
    ),
    "range_is_doubtful": Cause(
        "directive-doubt",
        "its serial is in a range of {name} by one reading and not by another, so it counts as in",
        "the serial added to the directive's serials or except_serials",
    ),
    "flying_in_shop": Cause(
        "flying-in-shop",
        "engine {engine} has {hours} hours from {date} to {last_day}, during the shop visit that"
        " began on {began}",
        "the visit sent again with its end date",
        reach=Reach.SINCE_OPENING,
    ),
    "hole": Cause(
        "lost-flying",
        "engine {engine} has no flying recorded from {date} to {last_day}, so its {days} days in"
        " service then are presumed flown",
        "the missing usage, readings on either side, a park, or a later sheet",
        reach=Reach.SINCE_LATEST_BALANCE,
    ),
    "stuck_counter": Cause(
        "stuck-counter",
        "engine {engine} has {amount} {counted} and no {lacking} from {date} to {last_day}, so the"
        " usual {lacking} are presumed",
        _READING,
        reach=Reach.SINCE_LATEST_BALANCE,
    ),
    "meter_below_flights": Cause(
        "meter-mismatch",
        "{item}: the flights recorded from {first_day} to {date} add up to {surplus} {unit} more"
        " than its meter shows; the higher figure is used",
        "a retraction of what is wrong",
        reach=Reach.SINCE_OPENING,
    ),
    "meter_below_aircraft": Cause(
        "meter-mismatch",
        "aircraft {aircraft} shows {surplus} {unit} more than its engine {engine} from {first_day}"
        " to {date}; the higher figure is used",
        "a retraction of what is wrong",
        reach=Reach.SINCE_OPENING,
    ),
    "no_engine": Cause(
        "no-engine",
        "aircraft {aircraft} flew {hours} hours between {date} and {last_flown} with no engine"
        " recorded on it, so they reach no part",
        "its engines' installation, or a reregister movement",
    ),
    "mission_without_rate": Cause(
        "no-rate",
        "mission {mission} has no rate for any part type, so {records} records from {date} to"
        " {last_flown} are priced as flying with no mission",
        "a rates row, even one equal to the default",
    ),
    "sheet_without_rate": Cause(
        "no-rate",
        "its sheet has cycles at rating {rating} with no limit and no rate, priced as its harshest",
        "the rating's limit, or a rates row",
    ),
    "flew_without_rate": _note(
        "no-rate", "it flew a mission that has no rate, priced as flying with no mission"
    ),
    "not_authorised": Cause(
        "not-authorised",
        "it flew at a rating for which it has no limit, priced as its harshest",
        "the rating's limit, or a correction of the mission",
    ),
    "not_on_engine": Cause(
        "not-on-engine",
        "it went into module {module} of engine {host} on {date}, but no record puts that module"
        " there since, so flying may be missing",
        "the module's installation",
    ),
    "long_day": Cause(
        "over-24-hours",
        "engine {engine} has {hours} hours on {date}",
        "a correction, or period_start if the row is a period's total",
        reach=Reach.SINCE_OPENING,
    ),
    "long_span": Cause(
        "over-24-hours",
        "{item}: its records show {hours} hours from {first_day} to {date}, more than 24 a day",
        "a retraction of what is wrong",
        reach=Reach.SINCE_OPENING,
    ),
    "possible_double": Cause(
        "possible-double",
        "engine {engine} has {flights} flights from {date} to {last_day} that its aircraft has too,"
        " and both are counted",
        "a retraction of one of the feeds",
        reach=Reach.SINCE_OPENING,
    ),
    "quiet_feed": Cause(
        "quiet-feed",
        "engine {engine} has no flying or reading recorded since {since}, so its parts may be older"
        " than shown",
        "its usage or a reading; a park if it has stopped",
        reach=Reach.THERE_NOW,
    ),
    "sheet_doubt": Cause(
        "sheet-doubt",
        "its sheet of {date} is in doubt: {doubt}; the worse figure is used",
        "a later sheet; or a corrected one, with this row retracted",
    ),
    "sheet_limit": Cause(
        "sheet-limit",
        "its sheet or log gives a limit of {value} {unit}, below the catalogue's {catalogued}; the"
        " lower binds",
        "a revision of the catalogue, or a corrected record",
    ),
    "before_first_reading": Cause(
        "unmetered",
        "engine {engine} has no usage from {first_day} until a meter's first reading on {date}, so"
        " any flying then is missing",
        "the usage, an earlier reading, or a later sheet",
        reach=Reach.SINCE_OPENING,
    ),
    "early_total": Cause(
        "unmetered",
        "engine {engine} has no total from {date_before} until {date}, and no usage from"
        " {first_day}, so its parts are given all the {amount} {unit} between those totals",
        "a reading of the engine on the date of its first sheet, or its usage since",
        reach=Reach.SINCE_OPENING,
    ),
    "before_first_usage": Cause(
        "unmetered",
        "engine {engine} has parts from {first_day} and no usage until after {date}, so any flying"
        " then is missing",
        "the usage, a park, or a later sheet",
        reach=Reach.SINCE_LATEST_BALANCE,
    ),
    **{
        f"unread_{counter}": Cause(
            f"unread-{counter}",
            "engine {engine} flew {flown} from {first_day} to {date}, and no reading gives its"
            " {lacking} for that time",
            _READING,
            reach=Reach.SINCE_OPENING,
        )
        for counter in ("tsn", "csn", "counter")
    },
    "zero_counter": Cause(
        "zero-counter",
        "the {record} of {date} gives {zero} 0 beside a {other} above 0; if the 0 means unknown,"
        " write UNK",
        "a corrected sheet, with this row retracted",
    ),
    "directive": _note("directive", sentences.directive),
    "failed": _note("failed", "it failed in service on {date}"),
    "repaired": _note("repaired", "a crack was repaired on {date}, under {reference}"),
    "rejected": _note("rejected", sentences.rejected),
    "rejection_repaired": _note(
        "repaired", "it was repaired on {date} after a rejection, under {reference}"
    ),
    "presumed_flying": _note("presumed-flying", sentences.presumed),
    "unrated_flying": _note(
        "unrated-flying",
        "some of its flying has no rating, and is priced at its engine's stated rating or else at"
        " the harshest; a rating on the usage, the sheet or an outlook would settle it",
    ),
    "relative_risk": _note(
        "relative-risk", "its figure includes a relative risk, from a damage tolerance study"
    ),
    "assumed_usage": _note("assumed-usage", "its usage is assumed, from {source}"),
    "estimated_hours": _note("estimated-hours", "some of its hours are estimates"),
    "split_reading": _note(
        "split-reading",
        "it was in place for only part of the time between two meter readings, or of a period's"
        " total, and is given all of that flying",
    ),
    "beyond_model": _note(
        "beyond-model",
        "it is older than its model can speak for, so it counts as over the risk limit whatever the"
        " figure",
    ),
    "revision_ahead": _note("revision-ahead", sentences.revised),
    "past_peak": _note(
        "past-peak",
        "its risk reached the limit earlier and has since fallen; flying on clears no part",
    ),
    "no_limit": _note(
        "no-limit", "it has no life limit, and at this usage its risk never reaches the limit"
    ),
}

# `check` lists these codes first, and then the others by name.
GRAVEST = [
    *("cracked-in-use", "scrapped-in-use", "banned-installation", "directive-overdue"),
    *("paired-engines", "missing-part", "missing-engine"),
    *("fleet-limit", "excess-cracks", "excess-failures", "far-median"),
    *("long-intervals", "study-mismatch", "study-doubt"),
    *("unknown", "two-places", "missed-inspection", "quarantined", "overflown"),
]
