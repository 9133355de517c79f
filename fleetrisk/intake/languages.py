"""Headings, labels and short cells in other languages, put into the English that readers know.

The words are data, in words.toml. Text with no plainly foreign word is left exactly as it is.
"""

from __future__ import annotations

import itertools
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path

from fleetrisk.model.records import KINDS, columns_of

_CHINESE = "\u3400-\u9fff"
_LETTER = rf"[^\W\d_{_CHINESE}]"
_NUMBER_SIGN = r"№|\b[Nn]\.? ?[º°]"
# A word is a number sign, a Chinese character, an abbreviation such as N/S, or a run of letters.
_WORD = re.compile(
    rf"({_NUMBER_SIGN}|[{_CHINESE}]|{_LETTER}(?:[/.]{_LETTER})+(?!{_LETTER})|[^\W_{_CHINESE}]+)"
)
_WITHIN_A_PHRASE = re.compile(r"[ \n._'\u2019-]*")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_OWN_WORDS = {
    word for kind in KINDS for column in columns_of(kind) for word in column.name.split("_")
}
_LONGEST_ENDING = 4
_LONGEST_TEXT = 300
# English puts these before the other words of a phrase, in this order, and these after them.
_LEADING = ("last", "next", "current", "left", "right", "engine", "aircraft", "module", "total")
_TRAILING = ("serial number", "part number", "description", "number", "date")
# Nothing is moved across one of these, so a negation stays with what it denies.
_LINK = re.compile(r"(?i)(?:since|until|at|in|per|to|from|with|without|no|not|as)\b")


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.replace("\u0131", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@dataclass(frozen=True)
class _Meaning:
    english: str
    noun_comes_first: bool
    is_also_english: bool


@dataclass
class _Phrases:
    """A tree of phrases, with a branch for each word that may come next."""

    meaning: _Meaning | None = None
    following: dict[str, _Phrases] = field(default_factory=dict)

    def add(self, words: list[str], meaning: _Meaning) -> None:
        if words:
            self.following.setdefault(words[0], _Phrases()).add(words[1:], meaning)
        elif self.meaning is None:
            self.meaning = meaning


@dataclass
class _Vocabulary:
    phrases: _Phrases = field(default_factory=_Phrases)
    # The words of languages that join them into compounds.
    joinable: dict[str, _Meaning] = field(default_factory=dict)
    # The plain English words that an abbreviation or a synonym stands for.
    implied: dict[str, set[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Piece:
    """A word or phrase of the text, with the spaces and punctuation that stand before it."""

    before: str
    text: str
    # It is None for a word that was left as it is.
    meaning: _Meaning | None = None


@lru_cache(maxsize=8192)
def in_english(text: str) -> str:
    """The text with its foreign words in English: "Date de dépose" gives "removal Date".

    Unknown words, figures and punctuation are kept. A heading in two languages gives each meaning
    once.
    """
    if len(text) > _LONGEST_TEXT:
        return text
    # Full-width punctuation becomes ordinary, but a number sign must not become the word "No".
    normal = "№".join(unicodedata.normalize("NFKC", part) for part in re.split(_NUMBER_SIGN, text))
    split = _WORD.split(normal)
    gaps, words = split[::2], split[1::2]
    if all(word in _OWN_WORDS or re.search(r"\d", word) for word in words):
        # So a file that is headed as the templates are never waits for the table to load.
        return text
    pieces = list(_translated(gaps, words))
    foreign = [p.meaning for p in pieces if p.meaning and not p.meaning.is_also_english]
    if not foreign:
        return text
    pieces = _each_meaning_once(pieces)
    if any(meaning.noun_comes_first for meaning in foreign):
        pieces = _in_english_order(pieces)
    return _written(pieces, gaps[-1])


@cache
def _vocabulary() -> _Vocabulary:
    table = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
    also_english = set(_items(table.pop("also_english")))
    vocabulary = _Vocabulary()
    for meaning, spellings in table.pop("same_in_english").items():
        vocabulary.implied |= {spelling: set(meaning.split()) for spelling in _items(spellings)}
    for language in table.values():
        for word in filter(None, _items(language.get("joins_these_too", ""))):
            vocabulary.joinable[word] = _Meaning(word, noun_comes_first=False, is_also_english=True)
        for english, phrases in language["words"].items():
            for phrase in _items(phrases):
                is_shared = phrase in also_english
                meaning = _Meaning(english, language.get("noun_comes_first", False), is_shared)
                for spelling in _spellings(phrase, language.get("joins_words", False)):
                    words = re.findall(rf"[{_CHINESE}]|[^\s{_CHINESE}]+", spelling)
                    vocabulary.phrases.add(words, meaning)
                    if language.get("joins_words") and (english or not is_shared):
                        vocabulary.joinable[spelling.removesuffix("*")] = meaning
    return vocabulary


def _items(listing: str) -> list[str]:
    return [item.strip() for item in listing.split(",")]


def _spellings(phrase: str, has_umlauts: bool) -> set[str]:
    """A Latin word that the table writes with an accent must have it, as déposé must."""
    phrase = phrase.casefold().replace(".", "").replace("№", "numero")
    if has_umlauts:
        return {unaccented(phrase), phrase.translate(_UMLAUTS)}
    return {unaccented(phrase) if re.search("[\u0400-\u04ff]", phrase) else phrase}


def _keys(word: str) -> list[str]:
    """The ways in which the table may list this word, the most exact first."""
    exact = "numero" if word == "№" else word.casefold().replace(".", "")
    bare = unaccented(exact)
    endings = range(min(_LONGEST_ENDING, len(bare) - 3) + 1)
    return [exact, bare, *(bare[: len(bare) - ending] + "*" for ending in endings)]


def _translated(gaps: list[str], words: list[str]) -> Iterator[_Piece]:
    start = 0
    while start < len(words):
        word = words[start]
        matches = _matches(_vocabulary().phrases, gaps, words, start)
        end, meaning = max(matches, key=lambda match: match[0], default=(start + 1, None))
        if meaning is not None:
            is_shared = meaning.is_also_english and word.isascii()
            meanings = [replace(meaning, is_also_english=is_shared)]
        else:
            meanings = _compound(unaccented(word.casefold()))
        if all(each.is_also_english for each in meanings) and meaning is None:
            yield _Piece(gaps[start], word)
        else:
            for count, each in enumerate(meanings):
                yield _Piece(" " if count else gaps[start], each.english, each)
        start = end


def _matches(
    phrases: _Phrases, gaps: list[str], words: list[str], place: int
) -> Iterator[tuple[int, _Meaning]]:
    """The end and the meaning of each phrase that goes on with the word at this place."""
    for key in _keys(words[place]):
        if branch := phrases.following.get(key):
            if branch.meaning:
                yield place + 1, branch.meaning
            if place + 1 < len(words) and _WITHIN_A_PHRASE.fullmatch(gaps[place + 1]):
                yield from _matches(branch, gaps, words, place + 1)


@lru_cache(maxsize=1024)
def _compound(word: str) -> list[_Meaning]:
    """The meanings of the words that wholly make up one such as Triebwerksseriennummer."""
    joinable = _vocabulary().joinable
    if word in joinable:
        return [joinable[word]]
    for length in range(len(word) - 2, 2, -1):
        if head := joinable.get(word[:length]):
            for link in ("", "s", "n", "en"):
                if word.startswith(link, length) and (
                    tail := _compound(word[length + len(link) :])
                ):
                    return [head, *tail]
    return []


def _each_meaning_once(pieces: list[_Piece]) -> list[_Piece]:
    """Drop the translations of what the text says in English too."""
    said: set[str] = set()
    for piece in pieces:
        if piece.meaning is None:
            word = piece.text.casefold().replace(".", "")
            said |= {word, *_vocabulary().implied.get(word, ())}

    def is_repeated(piece: _Piece) -> bool:
        return bool(piece.meaning and piece.text) and set(piece.text.lower().split()) <= said

    translations = [piece for piece in pieces if piece.meaning and piece.text]
    if not any(map(is_repeated, translations)):
        return pieces
    # What remains of the foreign half may be a word that both languages have, such as "Date".
    kept = [piece for piece in pieces if piece.text and not is_repeated(piece)]
    last_places = {piece.text.casefold(): place for place, piece in enumerate(kept)}
    kept = [p for place, p in enumerate(kept) if last_places[p.text.casefold()] == place]
    return [replace(kept[0], before=""), *kept[1:]]


def _in_english_order(pieces: list[_Piece]) -> list[_Piece]:
    """Turn each phrase round, so that "Ciclos Remanentes" gives "remaining cycles"."""
    phrases: list[list[_Piece]] = []
    for piece in pieces:
        previous = phrases[-1][-1] if phrases else None
        is_joined = previous is not None and _WITHIN_A_PHRASE.fullmatch(piece.before)
        if previous and is_joined and _belongs_to(previous, piece):
            phrases[-1][-1] = replace(previous, text=previous.text + piece.before + piece.text)
        elif previous and is_joined and not _is_fixed(previous) and not _is_fixed(piece):
            phrases[-1].append(piece)
        else:
            phrases.append([piece])
    ordered = []
    for phrase in phrases:
        turned = phrase[::-1]
        turned.sort(key=_place_in_phrase)
        ordered.append(replace(turned[0], before=phrase[0].before))
        ordered += [replace(piece, before=" ") for piece in turned[1:]]
    return ordered


def _belongs_to(previous: _Piece, piece: _Piece) -> bool:
    """An engine keeps its position's number, and untranslated words keep their order."""
    if previous.text == "engine" and re.fullmatch(r"[1-4]", piece.text):
        return True
    return not (previous.meaning or piece.meaning or _is_fixed(previous) or _is_fixed(piece))


def _is_fixed(piece: _Piece) -> bool:
    is_figure = piece.meaning is None and re.search(r"\d", piece.text)
    return bool(is_figure or _LINK.match(piece.text))


def _place_in_phrase(piece: _Piece) -> int:
    text = piece.text.lower().rstrip(" 1234")
    if text in _LEADING:
        return _LEADING.index(text) - len(_LEADING)
    return 1 if text in (*_TRAILING, "s/n", "p/n") else 0


def _written(pieces: list[_Piece], ending: str) -> str:
    """Chinese has no spaces, so one is put on either side of each translation."""
    text = pieces[0].before + pieces[0].text
    for previous, piece in itertools.pairwise(pieces):
        before = piece.before
        if (previous.meaning or piece.meaning) and _WITHIN_A_PHRASE.fullmatch(before):
            before = " "
        text += before + piece.text
    if "(" not in text:
        ending = ending.replace(")", "")
    return " ".join((text + ending).split())
