"""Whether the text at a point in an HTML file is struck out or hidden."""

import re
from typing import NamedTuple

_STRIKING_TAGS = ("s", "del", "strike")
_EMPTY_TAGS = ("br", "hr", "img", "col", "meta", "link", "input")
# The open elements that the start of each of these closes, since their end tags may be left out.
_CLOSES = {"td": ("td", "th"), "th": ("td", "th"), "tr": ("td", "th", "tr")}
_STRIKES = re.compile(r"text-decoration[\w-]*\s*:[^;]*line-through", re.IGNORECASE)
_HIDES = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)", re.IGNORECASE)
_ANY_SIGN = re.compile(r"<(?:s|del|strike)\b|line-through|display|visibility|hidden")
_DEEPEST = 200


class _Element(NamedTuple):
    tag: str
    # Its tag, its classes each after a point, and its id after a hash, as a selector names them.
    names: frozenset[str]
    is_struck: bool
    is_hidden: bool


class Styling:
    """Follows the open elements. Of CSS selectors it knows tags, classes, ids and ancestors."""

    def __init__(self, document: str) -> None:
        self._open = [_Element("", frozenset(), False, False)]
        # Most exports have nothing to follow.
        self._is_plain = not _ANY_SIGN.search(document.lower())
        self._striking: list[list[set[str]]] = []
        self._hiding: list[list[set[str]]] = []
        for styles in re.findall(r"(?is)<style[^>]*>(.*?)(?:</style|$)", document):
            for rule in re.sub(r"(?s)/\*.*?(?:\*/|$)|<!--|-->", " ", styles).split("}"):
                selectors, _, declarations = rule.rpartition("{")
                for pattern, found in ((_STRIKES, self._striking), (_HIDES, self._hiding)):
                    if pattern.search(declarations):
                        found += filter(None, map(_steps_of, selectors.split(",")))

    @property
    def is_struck(self) -> bool:
        return self._open[-1].is_struck

    @property
    def is_hidden(self) -> bool:
        return self._open[-1].is_hidden

    def open(self, tag: str, attributes: dict[str, str | None]) -> None:
        if self._is_plain:
            return
        for closed in _CLOSES.get(tag, ()):
            self.close(closed)
        if tag in _EMPTY_TAGS or len(self._open) > _DEEPEST:
            return
        classes = (f".{name}" for name in (attributes.get("class") or "").lower().split())
        names = frozenset((tag, f"#{attributes.get('id') or ''}".lower(), *classes))
        style = attributes.get("style") or ""
        strikes = (
            tag in _STRIKING_TAGS or _STRIKES.search(style) or self._picks(self._striking, names)
        )
        hides = "hidden" in attributes or _HIDES.search(style) or self._picks(self._hiding, names)
        self._open.append(
            _Element(tag, names, self.is_struck or bool(strikes), self.is_hidden or bool(hides))
        )

    def close(self, tag: str) -> None:
        for depth in range(len(self._open) - 1, 0, -1):
            if self._open[depth].tag == tag:
                del self._open[depth:]
            if depth >= len(self._open) or self._open[depth].tag == "table":
                return

    def _picks(self, selectors: list[list[set[str]]], names: frozenset[str]) -> bool:
        return any(
            own <= names and all(any(step <= e.names for e in self._open) for step in ancestors)
            for *ancestors, own in selectors
        )


def _steps_of(selector: str) -> list[set[str]]:
    """`tr.old > td` gives the names that a row must have, and then those of its cell."""
    steps = selector.lower().replace(">", " ").split()
    return [set(re.findall(r"[.#]?[^.#*]+", step)) for step in steps]
