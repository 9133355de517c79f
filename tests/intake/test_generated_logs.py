"""Known events, written into logs drawn at random, come back right or are refused.

Some headings and words are ones that the readers do not know, so refusals are searched too.
"""

import datetime as dt
import random

import pytest

from tests.intake.sheets import WRITERS
from tests.intake.support import as_text, read
from tests.support.ledger import thorough

ENGINE = "880123"
HEADINGS = {
    "date": ["Date", "Transaction Date", "DATE", "Work Date", "Date Performed", "Occurred"],
    "engine": ["ESN", "Engine S/N", "Engine", "Engine Serial No.", "NHA S/N"],
    "number": ["P/N", "Part No.", "PART_NUMBER", "PN"],
    "serial": ["S/N", "Serial No.", "SERIAL_NUMBER", "SN"],
    "csn": ["CSN", "Cycles Since New", "Total Cycles"],
    "action": ["Action", "Transaction Type", "Event", "Type", "On/Off", "Job"],
    "reason": ["Reason", "Removal Reason", "Remarks", "Findings", "Defect", "Why", ""],
    "method": ["Method", "NDT Method", "Inspection Type", "Technique", "How"],
    "verdict": ["Result", "Findings", "Disposition", "Accept/Reject", "Status", "Remarks", "Call"],
}
SIDES = [
    ("{} Off", "{} On"),
    ("Removed {}", "Installed {}"),
    ("{} Removed", "{} Fitted"),
    ("{} (off)", "{} (on)"),
    ("{} Out", "{} In"),
]
ACTIONS = [("Removal", "Installation"), ("REMOVE", "INSTALL"), ("Off", "On"), ("R", "I")]
CRACKS = ["Cracked", "CRACK AT BORE", "Crack 2 mm, rejected", "No corrosion, crack in slot 4"]
SOUND = ["Life limit", "SB 72-1033", "Scheduled", "", "Access, no cracks"]
CLEARS = ["Pass", "Serviceable", "No defects found", "Accept", "NAD", "No cracks"]
DATES = ["%d %b %Y", "%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d%b%y"]
DECOYS = [("Work Order", "WO-5501"), ("Inspector", "Stamp 12"), ("ATA", "72-50"), ("Pos", "1")]


def known_changes(draw):
    """A removed and a fitted part for each change. Some of those removed were cracked."""
    return [
        {
            "day": dt.date(2026, 4, 13 + 2 * n),
            "number": f"{draw.randint(300, 399)}-{n}01-0",
            "off": f"GW{draw.randint(1000, 4999)}{n}",
            "on": f"GW{draw.randint(5000, 9999)}{n}",
            "csn_off": str(draw.randint(9000, 19000)),
            "csn_on": str(draw.choice([0, draw.randint(100, 8000)])),
            "is_cracked": draw.random() < 0.4,
        }
        for n in range(draw.randint(1, 4))
    ]


def movement(change, side):
    action = {"off": "remove", "on": "install"}[side]
    return str(change["day"]), change[side], action, ENGINE, change[f"csn_{side}"]


def as_events(draw, word, changes, day):
    action = dict(zip(("off", "on"), draw.choice(ACTIONS), strict=True))
    return [
        {
            word["date"]: day(c),
            word["action"]: action[side],
            word["number"]: c["number"],
            word["serial"]: c[side],
            word["csn"]: c[f"csn_{side}"],
            word["reason"]: c["reason"] if side == "off" else "",
        }
        for c in changes
        for side in ("off", "on")
    ]


def side_by_side(draw, word, changes, day):
    forms = dict(zip(("off", "on"), draw.choice(SIDES), strict=True))
    return [
        {word["date"]: day(c)}
        | {
            form.format(word[key]): value
            for side, form in forms.items()
            for key, value in (
                ("number", c["number"]),
                ("serial", c[side]),
                ("csn", c[f"csn_{side}"]),
            )
        }
        | {word["reason"]: c["reason"]}
        for c in changes
    ]


def as_stays(draw, word, changes, day):
    off, on = draw.choice(SIDES)
    return [
        {
            word["number"]: c["number"],
            word["serial"]: c[side],
            on.format("Date"): day(c if side == "on" else {"day": dt.date(2021, 2, 14)}),
            on.format(word["csn"]): c["csn_on"] if side == "on" else "0",
            off.format("Date"): day(c) if side == "off" else draw.choice(["", "-", "Current"]),
            off.format(word["csn"]): c["csn_off"] if side == "off" else "",
            word["reason"]: c["reason"] if side == "off" else "",
        }
        for c in changes
        for side in ("off", "on")
    ]


def as_inspections(draw, word, changes, day):
    return [
        {
            word["date"]: day(c),
            word["number"]: c["number"],
            word["serial"]: c["off"],
            word["csn"]: c["csn_off"],
            word["method"]: "FPI",
            word["verdict"]: draw.choice(CRACKS if c["is_cracked"] else CLEARS),
        }
        for c in changes
    ]


def log(seed):
    draw = random.Random(seed)
    word = {key: draw.choice(spellings) for key, spellings in HEADINGS.items()}
    changes, style = known_changes(draw), draw.choice(DATES)
    for change in changes:
        change["reason"] = draw.choice(CRACKS if change["is_cracked"] else SOUND)
    form = draw.choice([as_events, side_by_side, as_stays, as_inspections])
    records = form(draw, word, changes, lambda change: change["day"].strftime(style))
    title = draw.choice([[], [["ZED AIR TECHNICAL RECORDS"], ["Report Date", "30-Jun-2026"], [""]]])
    extra = dict(draw.sample(DECOYS, draw.randint(0, 2)))
    if draw.random() < 0.7:
        extra[word["engine"]] = ENGINE
    else:
        title = [[f"ESN: {ENGINE}"], *(title or [[""]])]
    headings = list(records[0])
    for heading in extra:
        headings.insert(draw.choice([0, 1, len(headings)]), heading)
    body = [[(record | extra)[heading] for heading in headings] for record in records]
    return (
        [*title, headings, *body],
        changes,
        form,
        draw.choices(list(WRITERS), [12, 4, 1, 1, 1])[0],
    )


def truth(changes, form):
    cracks = [(str(c["day"]), c["off"], "crack") for c in changes if c["is_cracked"]]
    if form is as_inspections:
        return [], cracks + [
            (str(c["day"]), c["off"], "clear") for c in changes if not c["is_cracked"]
        ]
    moves = [movement(change, side) for change in changes for side in ("off", "on")]
    if form is as_stays:
        moves += [("2021-02-14", change["off"], "install", ENGINE, "0") for change in changes]
    return moves, cracks


def has_known_words(seed):
    headings = max(log(seed)[0], key=len)
    return not any(h in ("Occurred", "Why", "") or h.endswith(" Out") for h in headings)


def outcome(seed):
    rows, changes, form, writer = log(seed)
    path, known = WRITERS[writer](rows), [(None, None, None, ENGINE)]
    sources, problems = read(path, known=known)
    if any("--set date=" in problem.fix for problem in problems):
        # Following that advice must not give a wrong reading either.
        sources, problems = read(path, known=known, set={"date": "2026-06-30"})
    if problems:
        return "refused"
    found = as_text(sources)
    moves = [
        (r["date"], r["serial"], r["action"], r.get("engine"), r.get("csn"))
        for r in found
        if "action" in r
    ]
    results = [(r["date"], r["serial"], r["result"]) for r in found if "result" in r]
    assert len(found) == len(moves) + len(results), (seed, writer)
    assert (sorted(moves), sorted(results)) == tuple(map(sorted, truth(changes, form))), (
        seed,
        writer,
    )
    return "right"


@pytest.mark.parametrize("seeds", [range(120), thorough(range(120, 1500))], ids=["quick", "more"])
def test_the_right_events_or_a_refusal_and_no_crack_is_lost(seeds):
    outcomes = [outcome(seed) for seed in seeds]
    known = [each for each, seed in zip(outcomes, seeds, strict=True) if has_known_words(seed)]
    assert known.count("right") >= 0.95 * len(known) > len(seeds) / 3
