"""Serial numbers as directives list them: without regard to case, punctuation or leading zeros."""

import re
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Serial:
    # With runs of digits as numbers, so that A9 comes before A10. Punctuation parts two numbers.
    natural: str
    # The same once its punctuation is gone.
    joined: str
    characters: str

    @classmethod
    def of(cls, text: str) -> Self:
        characters = re.sub(r"[\W_]", "", text.upper())
        return cls(_natural(text.upper()), _natural(characters), characters)


def _natural(text: str) -> str:
    runs = re.findall(r"[0-9]+|[^\W\d_]+", text)
    return "".join(run.lstrip("0").rjust(30, "0") if run.isdigit() else run for run in runs)


@dataclass(frozen=True)
class SerialRange:
    """Both ends are in it."""

    first: Serial
    last: Serial

    @classmethod
    def of(cls, first: str, last: str) -> Self:
        return cls(Serial.of(first), Serial.of(last))

    @property
    def runs_forward(self) -> bool:
        return any(self.readings(self.first))

    def readings(self, serial: Serial) -> list[bool]:
        """Whether it is in the range: by its numbers and, if it is as long as both ends, character
        by character, as makers who mix letters and digits in one place count."""
        first, last = self.first, self.last
        # Run together, 12-5 to 12-40 would take in 50-1.
        may_join = (first.natural, last.natural) == (first.joined, last.joined)
        readings = [
            first.natural <= serial.natural <= last.natural
            or (may_join and first.joined <= serial.joined <= last.joined)
        ]
        if len(first.characters) == len(serial.characters) == len(last.characters):
            readings.append(first.characters <= serial.characters <= last.characters)
        return readings
