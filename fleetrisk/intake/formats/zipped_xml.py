"""The XML members of an xlsx or ods workbook."""

import posixpath
import re
from collections.abc import Callable
from functools import lru_cache
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import ZipFile

Attributes = dict[str, str]
# The ways in which XML writes a yes.
TRUE = ("1", "true")
_ADDRESS = re.compile(r"\$?([A-Za-z]+)\$?(\d+)")


def parse(
    archive: ZipFile,
    member: str,
    start: Callable[[str, Attributes], object],
    text: Callable[[str], None] | None = None,
    end: Callable[[str], object] | None = None,
) -> None:
    """The handlers are given each tag without its prefix."""

    def refuse_entities(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse_entities
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.CharacterDataHandler = text
    if end:
        parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    with archive.open(member) as file:
        parser.ParseFile(file)


def has_member(archive: ZipFile, member: str) -> bool:
    """`namelist` makes its list afresh each time, which is slow where there are many pictures."""
    return member in archive.NameToInfo


def tree_of(archive: ZipFile, member: str) -> Element:
    """A whole member, with no prefixes on tags or attributes. One that is missing is empty."""
    if not has_member(archive, member):
        return Element("missing")
    builder = TreeBuilder()

    def start(tag: str, attributes: Attributes) -> None:
        builder.start(tag, {key.rpartition(":")[2]: value for key, value in attributes.items()})

    parse(archive, member, start, builder.data, builder.end)
    return builder.close()


def mentions(archive: ZipFile, member: str, *words: bytes) -> bool:
    """Searching the bytes is many times quicker than parsing, and most workbooks need no more."""
    content = archive.read(member) if has_member(archive, member) else b""
    return any(word in content for word in words)


def related(archive: ZipFile, member: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each member that a member of an xlsx workbook refers to, by id."""
    folder, name = posixpath.split(member)
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in tree_of(archive, f"{folder}/_rels/{name}.rels")
    }


def columns_of(attributes: Attributes) -> range:
    """The columns that a `col` element of an xlsx sheet describes, counting from 0."""
    return range(int(attributes["min"]) - 1, int(attributes["max"]))


def cell_at(address: str) -> tuple[int, int] | None:
    """The row and column of an address such as F6, counting from 0."""
    found = _ADDRESS.fullmatch(address)
    return (int(found[2]) - 1, _column_at(found[1])) if found else None


@lru_cache(maxsize=1024)
def _column_at(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
