"""What a user can say about a file that the file does not say itself."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field

from fleetrisk.errors import FleetRiskError
from fleetrisk.model.records import KINDS

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMALS = ("point", "comma")
NA_MEANINGS = ("unknown", "no-limit", "not-authorised")


@dataclass(frozen=True)
class Options:
    kind: str | None = None
    set: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    na: str | None = None
    # Columns to leave out, by heading or letter; or "row 12", or "notes".
    ignore: tuple[str, ...] = ()
    # They are given for whatever arrives each day, and not for a file that someone has seen.
    is_standing: bool = False

    def __post_init__(self) -> None:
        choices = {
            "kind": tuple(KINDS),
            "date_order": DATE_ORDERS,
            "decimal": DECIMALS,
            "na": NA_MEANINGS,
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in (None, *allowed):
                raise FleetRiskError(
                    f"{name} cannot be {getattr(self, name)!r}. Use one of: {', '.join(allowed)}."
                )
        try:
            if self.encoding is not None:
                "".encode(codecs.lookup(self.encoding).name)
        except (LookupError, ValueError):
            raise FleetRiskError(
                f"There is no encoding {self.encoding!r}. Try utf-8, utf-16, cp1252 or cp1250."
            ) from None
