"""The manual's worked guides, followed from top to bottom."""

import re
import shlex
from pathlib import Path

import pytest

from tests.support.ledger import ROOT, run, thorough


@pytest.mark.parametrize("name", ["getting-started", thorough("planning")])
@pytest.mark.thorough
def test_a_guide_runs_and_shows_what_it_says(name, no_earlier_demo_runs):
    """A block after `NAME`: is that file, and a text block is part of the last command's output."""
    text, shown = (ROOT / f"docs/{name}.md").read_text(encoding="utf-8"), None
    for file, language, block in re.findall(
        r"(?:`(\S+)`:\n\n)?```(\w+)\n(.*?)```", text, re.DOTALL
    ):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(block)
        elif language == "text":
            assert block in shown
        else:
            for line in block.replace("\\\n", "").splitlines():
                arguments = shlex.split(line)[1:]
                # A slow machine must reach the same plan.
                result = run(*arguments, *["--time-limit", 300] * (arguments[0] == "plan"))
                assert result.exit_code == 0, line
                shown = result.stdout
    assert shown is not None
