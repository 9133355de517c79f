"""The words of a file that cannot be read as records, among which serials are then looked for."""

import codecs
import html
import itertools
import logging
import re
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from fleetrisk.intake import limits
from fleetrisk.intake.formats.opening import sheets_of
from fleetrisk.intake.sheet import DATE, plain

MOST_WORDS = 500_000
_MOST_BYTES = 20 * 2**20
_LONGEST_NAME = 40
# A serial may be written with spaces in it, as in "AB 123 456".
_MOST_WORDS_IN_A_NAME = 3
_BREAKS = re.compile(r"[,;|\t\r\n\"'=<>()\[\]{}]+")
# With its mark taken out, a figure such as 12.5 would pass for the serial 125.
_FIGURE = re.compile(r"\d+[.:]\d\d?")


def words_in(path: Path, encoding: str | None) -> list[str]:
    """Each cell, word and short run of words, up to `MOST_WORDS`. A broken file gives fewer."""
    words: dict[str, None] = {}
    for text in _texts(path, encoding):
        words.update(dict.fromkeys(_names_in(text)))
        if len(words) >= MOST_WORDS:
            break
    return list(words)[:MOST_WORDS]


def _names_in(text: str) -> Iterator[str]:
    for phrase in _BREAKS.split(text):
        words = phrase.split()
        found = [
            " ".join(words[start : start + count])
            for count in range(1, _MOST_WORDS_IN_A_NAME + 1)
            for start in range(len(words) - count + 1)
        ]
        # As in "S/N:AB123", or a part number and serial written "FD-100/AB123".
        # With no letter, only a run of figures too long for a date or a time shows that.
        found += [
            piece
            for word in words
            if re.search(r"[^\W\d]|[/#]\d{5}", word)
            for piece in re.split(r"[/:#]", word)
        ]
        yield from (n for n in found if 0 < len(n) <= _LONGEST_NAME and not _FIGURE.fullmatch(n))


def _texts(path: Path, encoding: str | None) -> list[str]:
    """From the grids if there are any; else from whatever text the file's format holds."""
    signature = b""
    with suppress(OSError), path.open("rb") as file:
        signature = file.read(4)
    if signature == b"%PDF":
        # Its grid would leave out text that stands apart from the table, and take longer.
        return _gathered(lambda: _pdf_texts(path))
    in_grids = [] if path.suffix.lower() == ".toml" else _gathered(lambda: _cells(path, encoding))
    raw = _zipped_texts if signature.startswith(b"PK") else _plain_texts
    return in_grids or _gathered(lambda: raw(path))


def _gathered(texts: Callable[[], Iterator[str]]) -> list[str]:
    """The file is known to be faulty, and its parsers have no one type of error for that."""
    found = []
    with suppress(Exception):
        for text in itertools.islice(texts(), MOST_WORDS):
            found.append(text)
    return found


def _cells(path: Path, encoding: str | None) -> Iterator[str]:
    sheets = sheets_of(path, encoding, [])
    yield from (note.text for sheet in sheets for note in sheet.notes)
    # In a huge file, a column of keys that are all different must not crowd out the serials.
    columns = sorted((c for sheet in sheets for c in sheet.columns), key=lambda c: len(c.texts))
    for column in columns:
        texts = column.texts[:MOST_WORDS].to_pylist()
        yield from (plain(text) for text in texts if text and not text.startswith(DATE))


def _pdf_texts(path: Path) -> Iterator[str]:
    import pdfplumber

    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    deadline = time.monotonic() + limits.PDF_SECONDS
    if path.stat().st_size > limits.PDF_BYTES:
        return
    with path.open("rb") as file, pdfplumber.open(file) as pdf:
        for page in pdf.pages[: limits.PDF_PAGES]:
            if time.monotonic() > deadline:
                return
            yield page.extract_text()
            # Text on its side may run up the page as well as down.
            upwards = page.extract_words(line_dir_rotated="ltr", char_dir_rotated="btt")
            yield " ".join(word["text"] for word in upwards if not word["upright"])
            for annotation in page.annots:
                for value in (annotation["contents"], annotation["data"].get("V")):
                    if isinstance(value, str | bytes):
                        yield value if isinstance(value, str) else _decoded(value)
            page.close()


def _zipped_texts(path: Path) -> Iterator[str]:
    """The text between the tags of a workbook's sheets, strings and comments."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if re.search(r"(?:sheet\d*|sharedStrings|comments?\d*|content)\.xml$", name):
                with archive.open(name) as member:
                    text = _decoded(member.read(_MOST_BYTES))
                # Such a cell holds only the number of a shared string.
                text = re.sub(r't="s"[^<]*<v>\d+</v>', ">", text)
                yield from map(html.unescape, re.findall(r">([^<>]+)<", text))


def _plain_texts(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        text = _decoded(file.read(_MOST_BYTES))
    # Without its zeros, text of two bytes a letter reads as any other.
    yield from re.findall(r"[^\x00-\x08\x0a-\x1f\ufffd]{4,}", text.replace("\0", ""))


def _decoded(content: bytes) -> str:
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
