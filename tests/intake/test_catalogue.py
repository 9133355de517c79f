import pytest

from tests.intake.support import problems
from tests.support.ledger import CATALOGUE


@pytest.mark.parametrize(
    ("right", "wrong", "expected"),
    [
        (
            "life_limit = 10000",
            "lifelimit = 10000",
            "row 5, column lifelimit: lifelimit is not a known key here. Fix: use life_limit",
        ),
        (
            "soft_time",
            "softtime",
            "row 11, column softtime: softtime is not a known key here. Fix: use soft_time",
        ),
        ("safe_life = 5760", "safe_life = 5760\ndependance = 0", "Fix: use dependence"),
        (
            '"safe-life"',
            '"safelife"',
            "row 14, column feature: there is no model 'safelife'. Fix: use safe-life",
        ),
        ("safe_life = 5760", "", "row 34, column feature: safe_life is missing"),
        (
            "ECI = 0.9",
            "ECI = 90",
            "row 33, column ECI: 90 is out of range. Fix: give a value at most 1",
        ),
        ("life_limit = 20000", "life_limit = nan", "row 24, column life_limit"),
        ("life_limit = 20000", 'life_limit = "20000"', "without quotes"),
        ("life_limit = 20000", "life_limit = 20,000", "row 24: it is not valid TOML"),
        ('["W"]', "[123]", 'put it in quotes, as in "00123"'),
        (
            "per_hour = 2",
            "per_hour = 0",
            "row 20, column part_type: per_hour and per_cycle are both 0",
        ),
    ],
)
def test_a_fault_names_its_line_key_and_fix(right, wrong, expected):
    (problem,) = problems(CATALOGUE.replace(right, wrong), "catalogue.toml")
    assert expected in problem
