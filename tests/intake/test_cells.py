"""Numbers and dates are read rightly or refused. Expected values are those that made the text."""

import datetime as dt

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleetrisk.intake.cells.dates import read_dates
from fleetrisk.intake.cells.numbers import read_numbers
from fleetrisk.intake.options import Options
from fleetrisk.model.records import Cell

REFUSED = "refused"


def outcomes(parsed):
    values = parsed.values.to_pylist()
    return [REFUSED if place in parsed.faults else value for place, value in enumerate(values)]


def numbers(texts, cell=Cell.TOTAL_HOURS, commas=False, **options):
    parsed = read_numbers(pa.array(texts, pa.string()), cell, Options(**options), commas)
    return [v if v in (None, REFUSED) else float(v) for v in outcomes(parsed)]


def dates(texts, order=None):
    return [
        v if v in (None, REFUSED) else str(v) for v in outcomes(read_dates(pa.array(texts), order))
    ]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("30 000", 30000),
        ("30\u00a0000", 30000),
        ("56'000", 56000),
        ("2,5", 2.5),
        ("0,125", 0.125),
        ("19267:30", 19267.5),
        ("31,204:15", 31204.25),
        ("1:30:36", 1.51),
        ("69064.00", 69064),
        ("32748FH", 32748),
        ("1,234.5 h", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1e3", 1000),
        ("NEW", 0),
        ("unk", None),
        ("", None),
        *((text, REFUSED) for text in ("N/A", "N/L", "1,500", "1.500", "-3", "nan", "inf", "1e9")),
        *((text, REFUSED) for text in ("2:75", "12FC", "1,23,4", "1 5", "1_000", "٣", "2.5.1")),
    ],
)
def test_one_number(text, value):
    assert numbers([text]) == [value]


def test_the_column_or_an_option_settles_a_mark():
    assert numbers(["1,500", "2,5"]) == [1.5, 2.5]
    assert numbers(["1,500", "2.5"]) == [1500, 2.5]
    assert numbers(["1.500", "2,5"]) == [1500, 2.5]
    assert numbers(["1,500", "2,5", "3.5"]) == [REFUSED, 2.5, 3.5]
    assert numbers(["1,500", "2.5"], decimal="comma") == [1.5, REFUSED]
    assert numbers(["1.500"], commas=True) == [1.5]
    assert numbers(["6,086"], Cell.TOTAL_CYCLES) == [6086]
    assert numbers(["6.086"], Cell.TOTAL_CYCLES, commas=True) == [REFUSED]
    assert numbers(["N/A"], na="unknown") == [None]
    assert numbers(["UNK", "NEW"], Cell.HOURS) == [REFUSED, REFUSED]
    assert numbers(["2", "1.6"], Cell.WHOLE) == [2, REFUSED]


@settings(max_examples=400)
@given(
    st.lists(st.tuples(st.integers(0, 10**7), st.integers(0, 4)), min_size=1, max_size=4),
    st.sampled_from([",.", ".,", " ,", " .", "'.", ".", ","]),
    st.booleans(),
)
def test_numbers_are_right_or_refused(figures, marks, told):
    values = [digits / 10**places for digits, places in figures]
    swap = str.maketrans({",": marks[:-1], ".": marks[-1]})
    texts = [
        f"{v:,.{places}f}".translate(swap) for v, (_, places) in zip(values, figures, strict=True)
    ]
    decimal = {".": "point", ",": "comma"}[marks[-1]] if told else None
    for value, read in zip(values, numbers(texts, decimal=decimal), strict=True):
        assert read == value or (read == REFUSED and not told)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2011-12-15", "2011-12-15"),
        ("2011/12/15", "2011-12-15"),
        ("20111215", "2011-12-15"),
        ("2011-12-15T08:30:00Z", "2011-12-15"),
        ("15.Dec.2011", "2011-12-15"),
        ("20NOV2019", "2019-11-20"),
        ("04-OCT-13", "2013-10-04"),
        ("04-OCT-98", "1998-10-04"),
        ("12 Jun 2014", "2014-06-12"),
        ("June 3rd, 2014", "2014-06-03"),
        ("08/24/2017", "2017-08-24"),
        ("15/03/2005 4:05 PM", "2005-03-15"),
        ("05/05/2020", "2020-05-05"),
        *((text, REFUSED) for text in ("04.07.2016", "15/03/05", "2025-02-30", "12345", "1/2")),
        ("45642", "2024-12-16"),
        ("15 déc. 2024", "2024-12-15"),
        ("3. März 2025", "2025-03-03"),
        ("15 de enero de 2025", "2025-01-15"),
        ("15-OUT-24", "2024-10-15"),
        ("15 jui 2025", REFUSED),
        *((text, REFUSED) for text in ("2025-01-01 25:00", "2025-01-01T08:00+02:00", "0025-01-01")),
    ],
)
def test_one_date(text, value):
    assert dates([text]) == [value]


def test_the_column_or_an_option_settles_the_order():
    assert dates(["04.07.2016", "15.03.2005"]) == ["2016-07-04", "2005-03-15"]
    assert dates(["04/07/2016", "08/24/2017"]) == ["2016-04-07", "2017-08-24"]
    assert dates(["04/07/2016", "2016-12-31"]) == [REFUSED, "2016-12-31"]
    assert dates(["04/07/2016", "08/24/2017", "15/03/2005"]) == [REFUSED] * 3
    assert dates(["04/07/2016", "08/24/2017"], "dmy") == ["2016-07-04", REFUSED]


@settings(max_examples=400)
@given(
    st.lists(st.dates(dt.date(1950, 1, 1), dt.date(2049, 12, 31)), min_size=1, max_size=4),
    st.sampled_from(
        ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y/%m/%d", "%d%b%Y", "%d-%b-%y"]
    ),
    st.booleans(),
)
def test_dates_are_right_or_refused(days, form, told):
    order = "".join(letter for letter in form.lower().replace("b", "m") if letter.isalpha())
    read = dates([day.strftime(form) for day in days], order if told else None)
    for day, value in zip(days, read, strict=True):
        assert value == str(day) or (value == REFUSED and not told)


@settings(max_examples=300)
@given(
    st.lists(
        st.text("0123456789.,:/- eEFHNT'\n٣", max_size=12) | st.text(max_size=8),
        min_size=1,
        max_size=4,
    )
)
@pytest.mark.thorough
def test_any_text_gives_a_value_or_a_reason(texts):
    assert all(value in (None, REFUSED) or 0 <= value <= 1e8 for value in numbers(texts))
    assert all(
        bool(text) == (value is not None) for text, value in zip(texts, dates(texts), strict=True)
    )
