"""Tables in HTML, which maintenance systems export under the ending .xls."""

import base64
from contextlib import suppress
from dataclasses import dataclass, replace
from html.parser import HTMLParser
from urllib.parse import unquote

from fleetrisk.intake import limits
from fleetrisk.intake.formats.html_styling import Styling
from fleetrisk.intake.formats.overlays import Overlay, Pasted, as_seen
from fleetrisk.intake.sheet import Sheet, Unreadable
from fleetrisk.intake.text_files import TextFile

_LINES = {"tr", "p", "div", "caption", "table", "h1", "h2", "h3", "h4"}
_SHOW_NO_VALUE = ("hidden", "password", "button", "submit", "reset", "image", "file")


def read_html(file: TextFile, warnings: list[str]) -> list[Sheet]:
    if file.path.stat().st_size > limits.HTML_BYTES:
        cause = f"it is over the limit of {limits.HTML_BYTES >> 20} MB for HTML"
        raise Unreadable(cause, "export it as CSV")
    text = file.path.read_text(encoding=file.encoding)
    grid = _Grid(Styling(text))
    grid.feed(text)
    grid.close()
    rows = [[" ".join(cell.split()) for cell in row] for row in grid.rows]
    sheet = replace(Sheet.of_rows(None, rows), merged=grid.merged, spans=grid.spans)
    return as_seen([(sheet, grid.overlay)], str(file.path), warnings)


@dataclass
class _Choice:
    is_selected: bool
    text: str = ""


def _shown_in_field(attributes: dict[str, str | None]) -> str:
    """A ticked box shows an X, as it does in a PDF."""
    kind = (attributes.get("type") or "").lower()
    if kind in ("checkbox", "radio"):
        return "X" if "checked" in attributes else ""
    return "" if kind in _SHOW_NO_VALUE else attributes.get("value") or ""


class _Grid(HTMLParser):
    """A row for each row of a table, and for each line of text outside one."""

    def __init__(self, styling: Styling) -> None:
        super().__init__()
        self.overlay = Overlay()
        self._styling = styling
        self.rows: list[list[str]] = [[]]
        self.merged: list[tuple[int, int, int]] = []
        self.spans: list[tuple[int, int, int]] = []
        self._covered_until: dict[int, int] = {}
        self._place: int | None = None
        self._in_cell = self._is_unseen = False
        # Those of the drop-down list that is open, if one is.
        self._choices: list[_Choice] | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = tag in ("style", "script", "title")
        if self._choices is not None and tag not in ("option", "optgroup"):
            self._end_list()
        self._styling.open(tag, tuple(attrs))
        if tag in ("td", "th"):
            self._begin_cell(dict(attrs))
        elif tag == "tr" or (tag in _LINES and not self._in_cell):
            if self.rows[-1]:
                self.rows.append([])
            self._place, self._in_cell = None, False
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag == "img":
            self._add_picture(dict(attrs).get("src") or "")
        elif tag == "input":
            self.handle_data(_shown_in_field(dict(attrs)))
        elif tag == "select":
            self._choices = []
        elif tag == "option" and self._choices is not None:
            self._choices.append(_Choice(is_selected="selected" in dict(attrs)))

    def _end_list(self) -> None:
        """A list shows what is selected in it, or else its first choice."""
        choices, self._choices = self._choices or [], None
        shown = [choice for choice in choices if choice.is_selected] or choices[:1]
        self.handle_data(", ".join(choice.text.strip() for choice in shown))

    def _add_picture(self, source: str) -> None:
        """A picture that is kept in another file has not come with this one."""
        kind, _, content = source.partition(",")
        if kind.startswith("data:") and kind.endswith(";base64"):
            with suppress(ValueError):
                self.overlay.pictures.append(Pasted(base64.b64decode(unquote(content))))

    def _begin_cell(self, attributes: dict[str, str | None]) -> None:
        def count(name: str) -> int:
            text = attributes.get(name) or ""
            return min(max(int(text[:6]), 1), limits.COLUMNS) if text.isdecimal() else 1

        row, position = self.rows[-1], len(self.rows) - 1
        while self._covered_until.get(len(row), -1) >= position:
            row.append("")
        left, across, down = len(row), count("colspan"), count("rowspan")
        row += [""] * across
        self._place, self._in_cell = left, True
        if across > 1:
            self.spans.append((position, left, left + across - 1))
        if down > 1:
            self.merged.append((left, position, position + down - 1))
            self._covered_until.update(dict.fromkeys(range(left, len(row)), position + down - 1))

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = False
        if self._choices is not None and tag not in ("option", "optgroup"):
            self._end_list()
        self._styling.close(tag)
        if tag in ("td", "th", "tr", "table"):
            self._place, self._in_cell = None, False

    def handle_data(self, data: str) -> None:
        if self._choices:
            self._choices[-1].text += data
            return
        if self._is_unseen or (self._place is None and not data.strip()):
            return
        if self._place is None:
            self._place = len(self.rows[-1])
            self.rows[-1].append("")
        self.rows[-1][self._place] += data
        if data.strip():
            self._note_style(len(self.rows) - 1, self._place)

    def _note_style(self, position: int, place: int) -> None:
        if self._styling.is_struck:
            self.overlay.struck.append((position, place))
        if self._styling.is_hidden:
            self.overlay.hidden_cells.append((position, place))
