"""Which of the notes beside a grid stop it from being read, and which deserve a warning.

A note is never taken for a value, since nobody can be sure which cell it corrects. Words of cracks
and removals are searched for later, with the cells that are left unread.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.headings import is_known_heading
from fleetrisk.intake.sheet import Note, Sheet, Unreadable, plain, shown

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"\b(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{{2,4}}"
    rf"|(?:\d\d?(?:st|nd|rd|th)?[-/. ]*)?{_MONTH}[-/., ]*(?:\d\d?, *)?(?:19|20)\d\d"
    rf"|\d\d?(?:st|nd|rd|th)?[-/. ]*{_MONTH}(?:[-/. ]*\d\d)?|{_MONTH} \d\d?)"
    r"(?:[T, ]+(?:at )?\d\d?:\d\d(?::\d\d)?)?\b|\d{4}\u5e74\d\d?\u6708\d\d?\u65e5",
    re.IGNORECASE,
)
# A number after one of these words names a document, a person or a place.
_REFERENCE = re.compile(
    r"\b(?:w/?o|work ?order|order|p/?o|job|task|card|ticket|ref(?:erence)?|doc(?:ument)?|report"
    r"|form|rev(?:ision)?|issue|version|page|sheet|item|line|row|note|stage|stg|chapter|ata|section"
    r"|table|manual|em|sm|esm|amm|ad|sb|tag|cert(?:ificate)?|licen[cs]e|approval|auth|stamp|inspector|insp|qa"
    r"|qc|staff|id|easa|faa|caa|part(?=[- ](?:145|21|66)\b)|iso|tel|call|phone|fax|ext|box|invoice)"
    r"(?![a-z])(?:[ .:#-]|\b(?:no|nr|number)\b)*[+(]*[\w./()-]*\d[\w./()-]*(?:(?<=\d) \d{3,4}\b)*",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"\d{1,3}(?:[,' .]\d{3})+(?!\w)|[\w/:.-]*\d(?:[\w/:.-]*\w)?", re.ASCII)
_AMOUNT = re.compile(r"\d[\d.:]+(?:k|f?[ch]|cyc|hrs)?")
_OF_LIFE = re.compile(
    r"\b(?:limits?|li[fv]es?|remain\w*|left|cyc(?:les?)?|hours|hrs|landings|[ct]s[no]|e?f[hc]|esn"
    r"|serials?|s/n|p/n|dis[ck]s?|shafts?|spools?|hubs?|seals?|impellers?|rating)\b",
    re.IGNORECASE,
)
_CORRECTS = re.compile(
    r"(?<!\bno )(?<!\bnothing )(?<!\bwithout )"
    r"\b(?:should (?:be|read)(?! (?:filed|signed|sent|kept))|wrong|incorrect|not correct|typo"
    r"|in error|mistake\w*|superseded|obsolete|invalid|not valid|do not use|disregard|ignore)\b"
    # The small print of a form says on what terms it holds, and corrects nothing.
    r"(?! (?:if|when|once) (?:printed|copied)| (?:unless|until) signed| without (?:a )?signature)",
    re.IGNORECASE,
)
_COUNT = re.compile(
    r"\b\d\d? (?:parts|llps|dis[ck]s|items|rows|lines|pages|copies|engines|logbooks)\b"
    r"|\b20\d\d (?:audit|review|edition)\b",
    re.IGNORECASE,
)
_OF_IDENTITY = re.compile(r"\b(?:esn|serials?|s/n|p/n|part n\w+)\b", re.IGNORECASE)
# A word of approval, with no more than its author's name and a date.
_ONLY_APPROVES = re.compile(
    r"(?:[^:\n]*:\s*)?(?i:checked|verified|reviewed|approved|confirmed|ok)(?:[ ,]+(?i:ok))?"
    r"(?: by(?: [A-Z][\w.]*){1,3})?(?:[\W\d]|\bon\b)*"
)
_MOST_WARNINGS = 5


def has_digit(text: str) -> bool:
    return any(letter.isdigit() for letter in text)


def is_of_record(row: Sequence[str]) -> bool:
    """A row of figures and serials. A line of the title has labels beside its values."""
    labels = sum(":" in cell[1:] or is_known_heading(cell) for cell in row if cell[:1].isalpha())
    return sum(map(has_digit, row)) >= 2 > labels


def with_notes_shared(sheets: list[Sheet]) -> list[Sheet]:
    """The sheets that have cells, each with the notes of other sheets that name its serials.

    A text box on a cover or on an empty sheet may speak of the parts on the others. One on an empty
    sheet that names nothing goes to the first sheet, so that it is not lost.
    """
    filled = [n for n, sheet in enumerate(sheets) if not is_blank(sheet)]
    loose = [
        (home, note)
        for home, sheet in enumerate(sheets if len(sheets) > 1 else ())
        for note in sheet.notes
        if note.position is None or not is_of_record(sheet.row(note.position))
    ]
    notes = {n: list(sheets[n].notes) for n in filled}
    names = {n: _names_in(sheets[n], [note for _, note in loose]) for n in filled if loose}
    for home, note in loose:
        serials = set(filter(has_digit, _phrases_of(note.text))).difference(names.get(home, ()))
        others = [n for n in filled if not serials.isdisjoint(names[n])]
        for n in others or ([] if home in notes else filled[:1]):
            notes[n].append(Note(None, f"{note.where} of sheet {sheets[home].name}", note.text))
    return [replace(sheets[n], notes=notes[n]) for n in filled]


def is_blank(sheet: Sheet) -> bool:
    return all(column.blank().all() for column in sheet.columns)


def judge_notes(sheet: Sheet, label: str, fix: str, warnings: list[str]) -> None:
    """Refuse a sheet that one of its notes corrects. Warn of notes that speak of its records."""
    if not sheet.notes:
        return
    names = _names_in(sheet, sheet.notes)
    worth_reading = []
    for note in sheet.notes:
        row = [] if note.position is None else sheet.row(note.position)
        named = [phrase for phrase in _phrases_of(note.text) if phrase in names]
        # A plain number may be a serial, but it may as well be the new figure.
        serials = [name for name in named if not name.isdigit()]
        subjects = [sheet.row(names[name]) for name in serials or named[:1]]
        records = [row] if is_of_record(row) else list(filter(is_of_record, subjects))
        cells = [plain(cell) for each in (row, *(records or subjects)) for cell in each]
        figures = _new_figures(note.text, cells)
        said = f"{note.where} says {quoted(note.text)}"
        if _corrects(note.text, figures, cells, is_of_a_part=bool(records)):
            raise Unreadable(f"{said}, which may correct what the cells say", fix)
        is_on_a_part = records and not _ONLY_APPROVES.fullmatch(note.text)
        if is_on_a_part or _OF_LIFE.search(note.text) or any(map(_AMOUNT.fullmatch, figures)):
            worth_reading.append(said)
    if worth_reading:
        others = len(worth_reading) - _MOST_WARNINGS
        warnings.append(
            f"{label}: {'; '.join(worth_reading[:_MOST_WARNINGS])}"
            + (f"; and {others:,} more notes speak of its records" if others > 0 else "")
            + ". Only the cells were read. Check that no note changes them."
        )


def unsigned(comment: str, authors: Iterable[str]) -> str:
    """Excel starts a comment with its author's name, and jsmith2 would pass for a serial."""
    name, colon, rest = comment.partition(":")
    return rest if colon and has_digit(name) and name in authors else comment


def quoted(text: str) -> str:
    """A note on one line. It is cut later than a cell is, since its point may come last."""
    text = " ".join(text.split())
    return repr(text) if len(text) <= 200 else f"{text[:140]!r} ... {shown(text[-50:])}"


def _without_references(text: str) -> str:
    return _COUNT.sub(" some ", _REFERENCE.sub(" ref ", _DATE.sub(_without_date, text)))


def _without_date(found: re.Match[str]) -> str:
    """In "decreased 2000", a word only begins like a month."""
    month = re.search(_MONTH, found[0], re.IGNORECASE)
    return " date " if not month or is_date(f"1 {month[0]} 2020") else found[0]


def _new_figures(text: str, cells: list[str]) -> list[str]:
    """The numbers and serials in a note that the cells it speaks of do not have."""
    known = {_bare(figure) for cell in cells for figure in (cell, *_FIGURE.findall(cell))}
    figures = map(_bare, _FIGURE.findall(_without_references(text)))
    return [figure for figure in figures if figure not in known]


def _corrects(text: str, figures: list[str], cells: list[str], *, is_of_a_part: bool) -> bool:
    """Whether a note calls something wrong, or gives a figure in place of another."""
    if _CORRECTS.search(text):
        return True
    if _DATE.sub(_without_date, text) == " date ":
        # A date alone, put beside another, takes its place.
        return not any(text in cell for cell in cells) and any(map(_DATE.search, cells))
    if is_of_a_part or _OF_IDENTITY.search(text):
        return bool(figures)
    if not re.search(r"[^\W\d]{2}", _FIGURE.sub(" ", _without_references(text))):
        # It is nothing but figures. A single digit is the number of a page.
        return any(len(figure) > 1 for figure in figures)
    is_near_figures = _OF_LIFE.search(text) or any(map(has_digit, cells))
    # Away from any record it takes several amounts, as in a row that has been added.
    return len(list(filter(_AMOUNT.fullmatch, figures))) > (0 if is_near_figures else 2)


def _bare(figure: str) -> str:
    """Without the marks that part its thousands, and whatever its letter case."""
    return re.sub(r"[,' .](?=\d{3}\b)", "", figure).casefold()


def _names_in(sheet: Sheet, notes: Sequence[Note]) -> dict[str, int]:
    """The position of each cell that could name a part: a serial, or a name of several words."""
    wanted = {phrase for note in notes for phrase in _phrases_of(note.text)}
    names = {}
    for column in sheet.columns:
        for number, cell in enumerate(column.texts.to_pylist()):
            name = plain(cell).casefold()
            if name in wanted and len(name) > 3 and (has_digit(name) or " " in name):
                position = int((column.index == number).argmax())
                if any(map(has_digit, sheet.row(position))) and not _DATE.fullmatch(name):
                    names[name] = position
    return names


def _phrases_of(text: str) -> Iterable[str]:
    words = re.findall(r"\w(?:[\w/-]*\w)?", text.casefold())
    return [" ".join(words[at : at + count]) for count in (1, 2, 3) for at in range(len(words))]
