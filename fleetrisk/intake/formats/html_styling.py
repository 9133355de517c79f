"""Whether the text at a point in an HTML file is struck out or hidden."""

import re
from functools import lru_cache
from typing import NamedTuple

_STRIKING_TAGS = ("s", "del", "strike")
_EMPTY_TAGS = ("br", "hr", "img", "col", "meta", "link", "input")
# The open elements that the start of each of these closes, since their end tags may be left out.
_CLOSES = {"td": ("td", "th"), "th": ("td", "th"), "tr": ("td", "th", "tr")}
_STRIKES = re.compile(r"text-decoration[\w-]*\s*:[^;]*line-through", re.IGNORECASE)
_HIDES = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)", re.IGNORECASE)
_STRIKING_TAG = re.compile(r"<(?:s|del|strike)\b")
_STYLE_WORDS = ("line-through", "display", "visibility", "hidden")
_FOR_PRINT = re.compile(r"@media\s+print\s*\{(?:[^{}]*\{[^{}]*\})*\s*\}", re.IGNORECASE)
_DEEPEST = 200

Attributes = tuple[tuple[str, str | None], ...]
# The names that each element must have, from the outermost to the one that is picked.
_Selector = list[set[str]]


class _Element(NamedTuple):
    tag: str
    # As a selector names them: its tag, `.class`, `#id`, `[attribute]` and `[attribute=value]`.
    names: frozenset[str]
    is_struck: bool
    is_hidden: bool


class Styling:
    """Follows the open elements. Of CSS selectors it knows ancestors and an element's names."""

    def __init__(self, document: str) -> None:
        self._open = [_Element("", frozenset(), False, False)]
        # Most exports have nothing to follow.
        lower = document.lower()
        self._is_plain = not (_STRIKING_TAG.search(lower) or any(w in lower for w in _STYLE_WORDS))
        styles = " ".join(re.findall(r"(?s)<style[^>]*>(.*?)(?:</style|$)", lower))
        styles = re.sub(r"(?s)/\*.*?(?:\*/|$)|<!--|-->", " ", styles)
        self._striking = _selectors_of(_STRIKES, styles)
        self._hiding = _selectors_of(_HIDES, _FOR_PRINT.sub(" ", styles))

    @property
    def is_struck(self) -> bool:
        return self._open[-1].is_struck

    @property
    def is_hidden(self) -> bool:
        return self._open[-1].is_hidden

    def open(self, tag: str, attributes: Attributes) -> None:
        if self._is_plain:
            return
        for closed in _CLOSES.get(tag, ()):
            self.close(closed)
        if tag in _EMPTY_TAGS:
            return
        if len(self._open) > _DEEPEST:
            # Tags are being left open. What the outermost did is kept by those within it.
            del self._open[1]
        own, parent = _element(tag, attributes), self._open[-1]
        is_struck = own.is_struck or parent.is_struck or self._picks(self._striking, own.names)
        is_hidden = own.is_hidden or parent.is_hidden or self._picks(self._hiding, own.names)
        self._open.append(_Element(tag, own.names, is_struck, is_hidden))

    def close(self, tag: str) -> None:
        if self._is_plain:
            return
        for depth in range(len(self._open) - 1, 0, -1):
            if self._open[depth].tag == tag:
                del self._open[depth:]
            if depth >= len(self._open) or self._open[depth].tag == "table":
                return

    def _picks(self, selectors: list[_Selector], names: frozenset[str]) -> bool:
        for steps in selectors:
            if steps[-1] <= names and all(
                any(step <= element.names for element in self._open) for step in steps[:-1]
            ):
                return True
        return False


@lru_cache(maxsize=1024)
def _element(tag: str, attributes: Attributes) -> _Element:
    """An element as it is by itself. The cells of a table are mostly alike."""
    values = {key: (value or "").lower() for key, value in attributes}
    names = [tag, f"#{values.get('id')}", *(f".{name}" for name in values.get("class", "").split())]
    names += [name for key, value in values.items() for name in (f"[{key}]", f"[{key}={value}]")]
    style = values.get("style", "")
    return _Element(
        tag,
        frozenset(names),
        is_struck=tag in _STRIKING_TAGS or bool(_STRIKES.search(style)),
        is_hidden="hidden" in values or bool(_HIDES.search(style)),
    )


def _selectors_of(declaration: re.Pattern[str], styles: str) -> list[_Selector]:
    found: list[_Selector] = []
    for rule in styles.split("}"):
        head, _, declarations = rule.rpartition("{")
        if declaration.search(declarations):
            # A rule may follow `@charset ...;` or stand within `@media ... {`.
            found += filter(None, map(_steps_of, re.split("[{;]", head)[-1].split(",")))
    return found


def _steps_of(selector: str) -> _Selector:
    """`tr.old > td` gives the names that a row must have, and then those of its cell."""
    steps = re.findall(r"(?:\[[^\]]*\]|[^\s>])+", re.sub("[\"']", "", selector))
    return [set(re.findall(r"\[[^\]]*\]|[.#]?[^.#*\[]+", step)) for step in steps]
