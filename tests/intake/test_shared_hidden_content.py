"""The shared examples of what a page shows besides its text."""

import pytest

from tests.intake.pictures import outcome, refusal
from tests.support.ledger import reference


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("corrected-by-annotation.pdf", "on page 1, '20000' is struck out"),
        ("table-as-a-picture.pdf", "page 2 has a picture of a table"),
        ("struck-out-row.xlsx", "is struck out, in the row 'HPT disc 4471-02 HB999"),
    ],
)
def test_refused_with_the_cause(name, expected):
    assert expected in refusal(reference(f"examples/hidden-content/{name}"))


@pytest.mark.parametrize("name", ["drawn-sideways.pdf", "logo-page.pdf"])
def test_read_as_it_is_seen(name):
    parts, problems, warnings = outcome(reference(f"examples/hidden-content/{name}"))
    assert [part[2:] for part in parts] == [
        ("FA212", "14620", "30000"),
        ("HB417", "14620", "20000"),
        ("LC522", "6112", "25000"),
    ]
    assert (problems, warnings) == ([], [])
