"""Whether a description is that of a whole engine or a module, and a name that of an aircraft."""

import re

from fleetrisk.intake.layout.stations import station_in
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.phrases import said
from fleetrisk.intake.wording.remarks import names_a_life_limited_part

_MODEL = r"[^\s\d]*\d\S*"
_ENGINE = (
    rf"(?:{_MODEL} |turbofan |turboprop |aircraft |main |[lr]h )*(?:engine|power ?plant|apu)"
    rf"(?: (?:,|power ?plant|assy|assembly|complete|turbofan|[lr]h|{_MODEL}))*"
)
_REGISTRATION = r"[A-Z0-9]{1,2}-[A-Z0-9]{3,5}|N\d{1,5}[A-Z]{0,2}|(?:JA|HL)\d\w{3}"


def is_an_engine(description: str) -> bool:
    return re.fullmatch(_ENGINE, said(description)) is not None


def is_a_module(description: str) -> bool:
    is_named = re.search(r"\bmodule\b", said(description))
    return bool(is_named) and not names_a_life_limited_part(description)


def aircraft_in(place: str) -> str:
    """Without the engine's position, as in "ZZ-ABC #2"."""
    name, *rest = re.split(r"[\s/,]+", place.strip(), maxsplit=1)
    return name if rest and station_in(rest[0]) and is_a_registration(name) else place


def is_a_registration(name: str) -> bool:
    return re.fullmatch(_REGISTRATION, plain(name)) is not None and not plain(name)[:2].isdigit()


def is_surely_a_registration(name: str) -> bool:
    """An order such as PO-88123 has the form of one too. Few countries number their aircraft."""
    is_numbered = re.fullmatch(r"(?!B-|R[AF]-)\w+-\w*\d\w*", plain(name))
    return is_a_registration(name) and not is_numbered
