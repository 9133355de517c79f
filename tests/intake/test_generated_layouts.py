"""Known parts, written into layouts drawn at random, come back right or are refused."""

import datetime as dt
import random

# ruff: noqa: RUF001
import pytest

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
# The headings of a plain sheet, then the labels of its engine, its date and the engine's cycles.
FOREIGN_KEYS = ("description", "number", "serial", "tsn", "csn", "limit", "left", "since overhaul")
FOREIGN = [
    "Descripción|N/P|N/S|Horas totales|Ciclos desde nuevo|Límite de vida|Ciclos remanentes|Ciclos desde revisión general|Nº de serie del motor|Fecha|Ciclos totales del motor",
    "Descrição|Número da peça|Número de série|Horas desde novo|Ciclos totais|Vida limite|Ciclos restantes|Ciclos após revisão geral|N/S do motor|Data|Ciclos totais do motor",
    "Désignation|Référence pièce|N° de série|Heures depuis neuf|Cycles totaux|Limite de vie|Potentiel restant|Cycles depuis révision|N° de série moteur|Date de situation|Cycles moteur depuis neuf",
    "Benennung|Teile-Nr.|Seriennummer|Gesamtstunden|Zyklen seit Neu|Lebensdauer|Restzyklen|Zyklen seit Überholung|Triebwerksnummer|Stichtag|Triebwerk Gesamtzyklen",
    "Наименование|Чертёжный номер|Заводской №|Наработка СНЭ, ч|Наработка СНЭ, циклов|Назначенный ресурс|Остаток ресурса|Наработка ППР, циклов|Номер двигателя|Дата|Наработка двигателя СНЭ, циклов",
    "名称|件号|序号|自新小时|自新循环|寿命限制|剩余循环|修后循环|发动机序号|日期|发动机总循环",
]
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


def foreign_words(draw):
    """One language's words, or none. A heading may have the English beside it."""
    if draw.random() < 0.6:
        return {}
    keys = (*FOREIGN_KEYS, "engine", "date", "engine csn")
    words = dict(zip(keys, draw.choice(FOREIGN).split("|"), strict=True))
    if between := draw.choice(["", "", " / ", "\n"]):
        for key in SPELLINGS.keys() & words.keys():
            words[key] += between + SPELLINGS[key][0]
    return words


def columns_for(draw, counting, parts, foreign):
    """Blocks of (group, heading, values) that stay together when the columns are shuffled."""
    word = {key: draw.choice(spellings) for key, spellings in SPELLINGS.items()} | foreign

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
    elif counting == "tasks":
        unit = draw.choice(["", " FC", " CYC"])
        blocks += [
            [("", "Task", [draw.choice(["DISCARD", "Life limit", "SCRAP"])] * len(parts))],
            [("", "Interval", [f"{limit}{unit}" for limit in of("limit")])],
            [("", "Remaining", [f"{left}{unit}" for left in of("left")])],
            [("", word["csn"], of("csn"))],
        ]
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
        [("", word.get("since overhaul", "CSO"), [400] * len(parts))],
        [("", "Overhaul Interval", [6000] * len(parts))],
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


def with_other_tasks(draw, headings, body):
    """Some parts gain a row for an inspection, above or below that of their life."""
    task = {"Task": "INSPECTION", "Interval": "3000", "Remaining": "2600"}
    rows = []
    for life in body:
        pair = [
            life,
            [task.get(heading, cell) for heading, cell in zip(headings, life, strict=True)],
        ]
        first, second = draw.sample(pair, 2)
        if draw.random() < 0.5:
            second = [
                cell * (heading in task) for heading, cell in zip(headings, second, strict=True)
            ]
        rows += draw.choice([[life], [first, second]])
    return rows


def title_for(draw, foreign):
    labels = {
        "engine": draw.choice(["ESN", "Engine S/N", "Engine Serial No.", "ENGINE NO"]),
        "date": draw.choice(["Date", "Status Date", "As of", "Report Date"]),
        "engine csn": draw.choice(["Engine CSN", "ENG TCSN", "Engine Total Cycles"]),
    } | foreign
    pairs = [
        (labels["engine"], "880123"),
        (labels["date"], DAY.strftime(draw.choice(DATES))),
        (labels["engine csn"], "21000"),
        *draw.sample(
            [
                ("A/C CSN", "33000"),
                ("Install Date", "14 Feb 2021"),
                ("CSO", "400"),
                ("MSN", "777"),
                ("TAC", "33000"),
            ],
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
        [
            "plain",
            "ratings",
            "ratings",
            "units",
            "factor",
            "equivalent",
            "fitting",
            "remainder",
            "tasks",
        ]
    )
    parts = known_parts(draw, counting)
    foreign = foreign_words(draw) if counting in ("plain", "remainder", "tasks", "fitting") else {}
    columns = columns_for(draw, counting, parts, foreign)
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
    if counting == "tasks":
        body = with_other_tasks(draw, header[-1], body)
    elif draw.random() < 0.4:
        body.insert(draw.randrange(len(body)), ["HPC MODULE"])
    foot = draw.choice([[], [["Engine Limiter"]], [[""], ["Prepared by:", "Records"]]])
    form = draw.choice([[], [], [["Form: ZA-07"], ["Issue: 2"], ["Date: 19-01-2022"], [""]]])
    rows = [*form, ["LIFE LIMITED PARTS STATUS"], *title_for(draw, foreign), [""], *header, *body]
    # The font of the PDFs has only Western letters.
    return rows + foot, parts, draw.choices(list(WRITERS), [12, 4, *[not foreign] * 3])[0]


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


LOG_HEADINGS = [
    "Date|Reg|Flight Hours|Flight Minutes|Landings|Void",
    "FLIGHT_DATE|AC|FH|MIN|CYCLES|CANCELLED",
    "Fecha|Matrícula|Horas de vuelo|Minutos|Aterrizajes|Anulado",
    "Data|Prefixo|Horas de voo|Minutos|Pousos|Cancelado",
    "Date du vol|Immatriculation|Heures de vol|Minutes|Atterrissages|Annulé",
    "Flugdatum|Kennzeichen|Flugstunden|Flugminuten|Landungen|Storniert",
    "Дата полёта|Бортовой номер|Налёт, ч|Налёт, мин|Посадки|Отменён",
    "日期|机号|飞行小时|飞行分钟|起落次数|作废",
]


def flying_log(draw):
    """The rows of a log, and the day, minutes and cycles of each leg that was flown."""
    date, aircraft, hours, minutes, landings, void = draw.choice(LOG_HEADINGS).split("|")
    legs = [
        (day, draw.randint(20, 400), draw.randint(1, 3)) for day in range(13, draw.randint(15, 20))
    ]
    is_void = [n > 0 and draw.random() < 0.3 for n in range(len(legs))]
    yes, no = draw.choice([("Y", "N"), ("X", ""), ("TRUE", "FALSE"), ("VOID", "")])
    written = draw.choice(["2026-06-{}", "{}.06.2026", "{} Jun 26", "2026年6月{}日"])
    apart = {hours: [leg[1] // 60 for leg in legs], minutes: [leg[1] % 60 for leg in legs]}
    together = {hours: ["{}:{:02}".format(*divmod(leg[1], 60)) for leg in legs]}
    cycles = [leg[2] for leg in legs]
    of_engines = {"Eng 1 Cycles": [1] * len(legs), "Eng 2 Cycles": cycles}
    blocks = [
        {aircraft: ["ZZ-XYZ"] * len(legs)},
        draw.choice([apart, together]),
        draw.choice([{landings: cycles}, {landings: [1] * len(legs), **of_engines}]),
        {void: [yes if voided else no for voided in is_void]},
        draw.choice([{}, {"TAH": [41200] * len(legs), "TAC": [26100] * len(legs)}]),
    ]
    columns = {date: [written.format(leg[0]) for leg in legs]}
    for block in draw.sample(blocks, len(blocks)):
        columns |= block
    rows = [list(columns), *(list(map(str, row)) for row in zip(*columns.values(), strict=True))]
    if draw.random() < 0.3:
        rows.insert(1, [draw.choice(["B/F", "Brought forward"]), *rows[1][1:]])
    return rows, [leg for leg, voided in zip(legs, is_void, strict=True) if not voided]


def flying_outcome(seed):
    draw = random.Random(seed)
    rows, flown = flying_log(draw)
    sources, problems = read(WRITERS[draw.choice(["csv", "csv", "xlsx"])](rows))
    if problems:
        return "refused"
    assert [
        (r["aircraft"], r["date"], round(60 * float(r["hours"])), int(r["cycles"]))
        for r in as_text(sources)
    ] == [("ZZ-XYZ", f"2026-06-{day}", minutes, cycles) for day, minutes, cycles in flown], seed
    return "right"


@pytest.mark.parametrize("outcome_of", [outcome, flying_outcome])
@pytest.mark.thorough
def test_the_right_figures_or_a_refusal(outcome_of):
    outcomes = [outcome_of(seed) for seed in SEEDS]
    assert outcomes.count("right") >= 0.95 * len(SEEDS)
