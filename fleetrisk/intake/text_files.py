"""The encoding of a text file, and whether it is text of a sane shape at all."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from fleetrisk.intake import limits
from fleetrisk.intake.sheet import Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_AS_CP1252 = re.compile("\xc3[\xa0-\xbf]")
_SAVE_AS_UTF8 = "save it as UTF-8, or name its encoding with --encoding"


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    has_quotes: bool
    is_assumed: bool

    def warnings(self) -> list[str]:
        """Any bytes make some text in cp1252, so the user is shown a sample to judge."""
        if not self.is_assumed:
            return []
        with self.path.open(encoding=self.encoding) as file:
            words = (re.search(r"[^\s,;]*[^\0-\x7f][^\s,;]*", line) for line in file)
            sample = next(word[0][:40] for word in words if word)
        return [f"{self.path} was read as cp1252. If {sample!r} looks wrong, give --encoding."]


def open_text(path: Path, encoding: str | None) -> TextFile:
    """Take the byte-order mark, else the user's word, else UTF-8, else cp1252."""
    with path.open("rb") as file:
        head = file.read(4096)
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if declared := marked or encoding:
        candidates = [declared]
    elif head[1::2].count(0) > len(head) // 4:
        candidates = ["utf-16-le"]
    elif head[0::2].count(0) > len(head) // 4:
        candidates = ["utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252"]
    for candidate in candidates:
        try:
            return _scan(path, candidate, is_fallback=candidate != candidates[0])
        except UnicodeError:
            continue
    raise Unreadable(
        f"it is not text in {' or '.join(candidates)}",
        _SAVE_AS_UTF8,
        _first_bad_line(path, candidates[-1]),
    )


def _scan(path: Path, encoding: str, *, is_fallback: bool) -> TextFile:
    """One pass in bounded memory, before any parser sees the file."""
    has_quotes = False
    line_length = 0
    with path.open("rb") as file:
        for chunk in codecs.iterdecode(iter(lambda: file.read(limits.LINE_BYTES), b""), encoding):
            if "\0" in chunk:
                raise Unreadable("it holds zero bytes, so it is damaged or not text", _SAVE_AS_UTF8)
            if is_fallback and _UTF8_AS_CP1252.search(chunk):
                raise Unreadable(
                    "it is partly UTF-8 and partly not",
                    _SAVE_AS_UTF8,
                    _first_bad_line(path, "utf-8"),
                )
            has_quotes = has_quotes or '"' in chunk
            ends = [end for end in (chunk.find("\n"), chunk.find("\r")) if end >= 0]
            if line_length + min(ends, default=len(chunk)) > limits.LINE_BYTES:
                raise Unreadable(
                    f"a line is longer than the limit of {limits.LINE_BYTES:,} characters",
                    "check that the file is a table, with a line for each row",
                    _first_bad_line(path, encoding),
                )
            last = max(chunk.rfind("\n"), chunk.rfind("\r"))
            line_length = len(chunk) - 1 - last if ends else line_length + len(chunk)
    return TextFile(path, encoding, has_quotes, is_fallback)


def _first_bad_line(path: Path, encoding: str) -> int | None:
    try:
        with path.open(encoding=encoding, errors="replace") as file:
            lines = iter(lambda: file.readline(limits.LINE_BYTES + 1), "")
            for number, line in enumerate(lines, 1):
                if "\ufffd" in line or len(line.rstrip("\n")) > limits.LINE_BYTES:
                    return number
    except UnicodeError:
        pass
    return None
