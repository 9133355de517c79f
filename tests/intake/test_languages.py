"""Headings, labels, cells and dates in other languages."""

# ruff: noqa: RUF001

import datetime as dt

import pyarrow as pa
import pytest

from fleetrisk.intake.cells.dates import month_of, read_dates
from fleetrisk.intake.languages import in_english


@pytest.mark.parametrize(
    ("text", "english"),
    [
        ("Ciclos Remanentes", "remaining cycles"),
        ("Límite de Vida (Ciclos)", "life limit (cycles)"),
        ("Nº de serie del motor", "engine serial number"),
        ("Fecha de la última inspección", "last inspection date"),
        ("Ciclos motor 1", "engine 1 cycles"),
        ("Horas desde nuevo", "hours since new"),
        ("Data de remoção", "removal date"),
        ("Date de dépose", "removal date"),
        ("S/N déposé", "removed s/n"),
        ("Cycles moteur à la pose", "engine cycles at installation"),
        ("Triebwerksseriennummer", "engine serial number"),
        ("Restzyklen", "remaining cycles"),
        ("Zyklen seit Ueberholung", "cycles since overhaul"),
        ("Zyklenlimit", "cycles limit"),
        ("Potentiel total", "life limit"),
        ("使用寿命", "life limit"),
        ("Teile-Nr.", "part number."),
        ("Наработка СНЭ, циклов", "used since new, cycles"),
        ("Наработка ППР, ч", "used since repair, hours"),
        ("Остаток назначенного ресурса", "life limit remaining"),
        ("Заводской № двигателя", "engine serial number"),
        ("剩余循环", "remaining cycles"),
        ("拆下件号", "removed part number"),
        ("发动机TSN", "engine tsn"),
        ("件号\nP/N", "p/n"),
        ("自新小时 TSN", "tsn"),
        ("发动机序号 ESN", "esn"),
        ("序号 No.", "item."),
        ("Date de dépose / Removal date", "removal date"),
        ("Descripción (Description)", "description"),
        ("Sin grietas", "no cracks"),
        ("Fisura no aceptable", "rejected crack"),
        ("Fisura no reparable", "crack no reparable"),
        ("Трещин не обнаружено", "no cracks"),
        ("не годен", "rejected"),
        ("不合格", "rejected"),
        ("Riss, nicht verwendbar", "crack, unserviceable"),
    ],
)
def test_foreign_words_are_put_into_english(text, english):
    assert in_english(text).lower() == english


@pytest.mark.parametrize(
    "text",
    ["FIN", "Tag No", "Engine Stand", "Starter motor", "Actual Cycles", "Data Source", "Cat A",
     "Restart", "Reference", "Np", "De-rate", "Piece Part", "T.S.N.", "Die No", "LA 7B26/3"],
)  # fmt: skip
def test_english_is_left_as_it_is(text):
    assert in_english(text) == text


@pytest.mark.parametrize("text", ["2026年5月31日", "31 мая 2026 г.", "31.05.2026г.", "31 май 26"])
def test_chinese_and_russian_dates(text):
    assert read_dates(pa.array([text]), "dmy").values.to_pylist() == [dt.date(2026, 5, 31)]


@pytest.mark.parametrize("text", ["2026年6月", "Июнь 2026 г."])
def test_chinese_and_russian_months(text):
    assert month_of(text) == (dt.date(2026, 6, 1), dt.date(2026, 6, 30))
