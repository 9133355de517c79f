"""Known parts, written into layouts drawn at random, come back right or are refused."""

import datetime as dt
import random

from tests.intake.sheets import WRITERS
from tests.intake.support import as_text, cycles_left, read

SEEDS = range(100)
DAY = dt.date(2026, 4, 23)
NAMES = ["FAN DISK", "HPC SPOOL 1-2", "HPT DISK", "LPT SHAFT", "CDP SEAL", "BOOSTER SPOOL"]
SPELLINGS = {
    "description": ["Description", "Nomenclature", "PART NAME", "Component"],
    "number": ["P/N", "Part No.", "PART NUMBER", "Part #", "Disk P/N"],
    "serial": ["S/N", "Serial No.", "SERIAL NUMBER", "Serial #", "Ser. No"],
    "tsn": ["TSN", "T.S.N.", "Total Hours", "Hours Since New", "TT"],
    "csn": ["CSN", "C.S.N.", "Total Cycles", "Cycles Since New", "TCSN", "Accumulated Cycles"],
    "limit": [
        "Limit",
        "Life Limit",
        "Cycle Limit",
        "Approved Life",
        "Max Cycles",
        "LIFE LIMIT (FC)",
    ],
    "left": ["Remaining", "Cycles Left", "To Go", "REMAIN", "Life Remaining", "Residual Cycles"],
    "used": ["Cycles used", "Used", "Acc. Cycles", "Consumed"],
    "factor": ["FCF", "Factor", "Flight Count Factor"],
    "equivalent": ["Equivalent Cycles", "Prorated CSN", "P.CSN"],
}
RATINGS = [
    ("7B22", "7B26"),
    ("-5B4/P", "-5B3/P"),
    ("Cat A", "Cat B"),
    ("22K", "27K"),
    ("PW4056", "PW4062"),
]
DATES = [
    "%d %b %Y",
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%m/%d/%Y",
    "%d%b%Y",
    "%B %d, %Y",
    "23 avr. 2026",
    "46135",
]


def known_parts(draw, counting):
    parts = []
    for n, name in enumerate(draw.sample(NAMES, draw.randint(2, 5))):
        limit = draw.choice([15000, 20000, 25000, 30000])
        csn = draw.randint(1200, 11000)
        harsh = draw.randint(1, csn) if counting in ("ratings", "equivalent") else 0
        factor = draw.choice([1.1, 1.15, 1.25]) if counting == "factor" else 1
        parts.append({
            "description": name,
            "number": f"{draw.randint(300, 399)}-{n}0{draw.randint(1, 9)}-0",
            "serial": f"{draw.choice(['GW', 'PA', '0'])}{draw.randint(1000, 9999)}{n}",
            "csn": csn,
            "tsn": csn * 2 + 7,
            "harsh": harsh,
            "factor": factor,
            "limit": limit,
            "left": int(limit - (csn - harsh) * factor - harsh / 0.8),
        })  # fmt: skip
    return parts


def columns_for(draw, counting, parts):
    """Blocks of (group, heading, values) that stay together when the columns are shuffled."""
    word = {key: draw.choice(spellings) for key, spellings in SPELLINGS.items()}

    def of(key):
        return [part[key] for part in parts]

    blocks = [[("", word["tsn"], of("tsn"))]]
    if counting == "ratings":
        mild, harsh = draw.choice(RATINGS)
        figures = {
            word["used"]: {mild: [p["csn"] - p["harsh"] for p in parts], harsh: of("harsh")},
            word["limit"]: {mild: of("limit"), harsh: [int(x * 0.8) for x in of("limit")]},
            word["left"]: {mild: of("left"), harsh: [int(x * 0.8) for x in of("left")]},
        }
        order = draw.sample([mild, harsh], 2)
        blocks += draw.choice([
            [[(role, r, by[r]) for r in order] for role, by in figures.items()],
            [[(r, role, by[r]) for role, by in figures.items()] for r in order],
            [[("", f"{role} @ {r}", by[r])] for role, by in figures.items() for r in order],
        ])  # fmt: skip
        blocks.append([("", word["csn"], of("csn"))])
    elif counting == "units":
        blank = [""] * len(parts)
        pairs = {
            "Since New": (of("tsn"), of("csn")),
            "Limit": (blank, of("limit")),
            "Remaining": (blank, of("left")),
        }
        blocks = [[(group, "Hours", h), (group, "Cycles", c)] for group, (h, c) in pairs.items()]
    else:
        blocks += [[("", word["limit"], of("limit"))], [("", word["left"], of("left"))]]
        if counting == "fitting":
            blocks += [
                [("", "Part CSN at Install", [x - 1000 for x in of("csn")])],
                [("", "Engine CSN at Install", [20000] * len(parts))],
            ]
        elif counting != "remainder":
            blocks.append([("", word["csn"], of("csn"))])
        if counting == "factor":
            blocks.append([("", word["factor"], list(map(str, of("factor"))))])
        if counting == "equivalent":
            blocks.append([("", word["equivalent"], [p["limit"] - p["left"] for p in parts])])
    decoys = [
        [("", "CSO", [400] * len(parts))],
        [("", "Install Date", ["14-Feb-2021"] * len(parts))],
        [("", "% Remaining", ["40%"] * len(parts))],
        [
            ("Last Shop Visit", "TSN", [900] * len(parts)),
            ("Last Shop Visit", "CSN", [600] * len(parts)),
        ],
        [("", "Remarks", ["ORIGINAL"] * len(parts))],
    ]
    blocks += draw.sample(decoys, draw.randint(0, 2))
    draw.shuffle(blocks)
    names = [
        ("", word[key], of(key)) for key in draw.sample(["description", "number", "serial"], 3)
    ]
    if draw.random() < 0.15:
        joined = [f"{part['number']} / {part['serial']}" for part in parts]
        names = [("", word["description"], of("description")), ("", "P/N / S/N", joined)]
    return names + [column for block in blocks for column in block]


def title_for(draw):
    pairs = [
        (draw.choice(["ESN", "Engine S/N", "Engine Serial No.", "ENGINE NO"]), "880123"),
        (
            draw.choice(["Date", "Status Date", "As of", "Report Date"]),
            DAY.strftime(draw.choice(DATES)),
        ),
        (draw.choice(["Engine CSN", "ENG TCSN", "Engine Total Cycles"]), "21000"),
        *draw.sample(
            [("A/C CSN", "33000"), ("Install Date", "14 Feb 2021"), ("CSO", "400"), ("MSN", "777")],
            2,
        ),
    ]
    draw.shuffle(pairs)
    return draw.choice([
        [[label, value] for label, value in pairs],
        [[f"{label}: {value}"] for label, value in pairs],
        [list(line) for line in zip(*pairs, strict=True)],
        [[cell for label, value in pairs[n : n + 2] for cell in (f"{label}:", value)] for n in (0, 2, 4)],
    ])  # fmt: skip


def layout(seed):
    draw = random.Random(seed)
    counting = draw.choice(
        ["plain", "ratings", "ratings", "units", "factor", "equivalent", "fitting", "remainder"]
    )
    parts = known_parts(draw, counting)
    columns = columns_for(draw, counting, parts)
    mark = draw.choice(["", "", ",", " ", "'"])
    groups = [group for group, _, _ in columns]
    header = [[heading for _, heading, _ in columns]]
    if any(groups):
        header.insert(
            0, ["<" if n and g and g == groups[n - 1] else g for n, g in enumerate(groups)]
        )
    body = [
        [cell if isinstance(cell, str) else f"{cell:,}".replace(",", mark) for cell in row]
        for row in zip(*(values for _, _, values in columns), strict=True)
    ]
    if draw.random() < 0.4:
        body.insert(draw.randrange(len(body)), ["HPC MODULE"])
    foot = draw.choice([[], [["Engine Limiter"]], [[""], ["Prepared by:", "Records"]]])
    rows = [["LIFE LIMITED PARTS STATUS"], *title_for(draw), [""], *header, *body, *foot]
    return rows, parts, draw.choices(list(WRITERS), [12, 4, 1, 1, 1])[0]


def outcome(seed):
    rows, parts, form = layout(seed)
    sources, problems = read(WRITERS[form](rows))
    if problems:
        return "refused"
    found = [row for row in as_text(sources) if "serial" in row]
    assert [
        (
            r["date"],
            r.get("engine"),
            r["part_number"],
            r["serial"],
            r.get("csn"),
            r.get("tsn"),
            r.get("doubt"),
        )
        for r in found
    ] == [
        (str(DAY), "880123", p["number"], p["serial"], str(p["csn"]), str(p["tsn"]), None)
        for p in parts
    ], (seed, form)
    for row, part in zip(found, parts, strict=True):
        assert abs(cycles_left(row) - part["left"]) <= 1, (seed, form)
    totals = [(row.get("tsn"), row["csn"]) for row in as_text(sources) if "serial" not in row]
    assert totals == [(None, "21000")], (seed, form)
    return "right"


def test_the_right_figures_or_a_refusal():
    outcomes = [outcome(seed) for seed in SEEDS]
    assert outcomes.count("right") >= 0.95 * len(SEEDS)
