"""The comments, text boxes, lines and pictures on a sheet of an xlsx workbook."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from fleetrisk.intake.formats.geometry import Box, Point
from fleetrisk.intake.formats.notes import unsigned
from fleetrisk.intake.formats.overlays import Drawn, Overlay, Pasted
from fleetrisk.intake.formats.sheet_axes import Axis
from fleetrisk.intake.formats.zipped_xml import (
    TRUE,
    Attributes,
    cell_at,
    columns_of,
    has_member,
    mentions,
    parse,
    related,
    tree_of,
)

# Drawings are measured in English Metric Units, and columns in the width of a digit.
_UNITS_PER_POINT = 12_700
_POINTS_PER_DIGIT = 5.25
_USUAL_WIDTH, _USUAL_HEIGHT = 48, 15
_IN_CELLS = "xl/richData/richValueRel.xml"
_LINES = ("line", "straightConnector1")


def add_xlsx_drawings(archive: ZipFile, member: str, overlay: Overlay) -> None:
    threads = Overlay()
    # The pictures that are set in cells, and those by which embedded documents are shown.
    unplaced: list[str] = []
    for kind, target in related(archive, member).values():
        if kind == "comments":
            _add_comments(tree_of(archive, target), "comment", overlay)
        elif kind == "threadedComment":
            _add_comments(tree_of(archive, target), "threadedComment", threads)
        elif kind == "drawing":
            _add_drawing(archive, member, target, overlay)
        elif kind == "image":
            unplaced.append(target)
        elif kind == "vmlDrawing":
            unplaced += _pictures_of(archive, target)
    if has_member(archive, _IN_CELLS) and mentions(archive, member, b' vm="'):
        unplaced += _pictures_of(archive, _IN_CELLS)
    for name in dict.fromkeys(unplaced):
        _add_picture(archive, name, None, overlay)
    # A thread is also stored as a plain comment, behind a notice for older programs.
    overlay.comments.update(threads.comments)


def _pictures_of(archive: ZipFile, member: str) -> list[str]:
    return [name for kind, name in related(archive, member).values() if kind == "image"]


def _add_picture(archive: ZipFile, name: str, box: Box | None, overlay: Overlay) -> None:
    if has_member(archive, name):
        overlay.pictures.append(Pasted(archive.read(name), box))


def _add_comments(comments: Element, tag: str, overlay: Overlay) -> None:
    authors = [author.text or "" for author in comments.iter("author")]
    for comment in comments.iter(tag):
        if place := cell_at(comment.get("ref", "")):
            text = "".join(part.text or "" for part in comment.iter() if part.tag in ("t", "text"))
            text = unsigned(text, authors)
            overlay.comments[place] = f"{overlay.comments.get(place, '')}\n{text}".strip()


def _add_drawing(archive: ZipFile, sheet: str, member: str, overlay: Overlay) -> None:
    anchors = [each for each in tree_of(archive, member).iter() if each.tag.endswith("Anchor")]
    links = related(archive, member)
    across, down = _axes(archive, sheet)
    for anchor in anchors:
        for shape, bounds in _shapes_in(anchor, _bounds_of(anchor, across, down)):
            box = bounds and Box.around((across.at(x), down.at(y)) for x, y in bounds.corners)
            for picture in shape.iter("blip"):
                _, name = links.get(picture.get("embed", ""), ("", ""))
                _add_picture(archive, name, box, overlay)
            if shape.tag != "pic":
                overlay.drawn.append(_drawn(shape, box))


def _shapes_in(holder: Element, bounds: Box | None) -> Iterator[tuple[Element, Box | None]]:
    """The shapes that are shown, each with its bounds in points."""
    for part in holder:
        own = _within_group(holder, part, bounds) if holder.tag == "grpSp" else bounds
        if part.tag not in ("pic", "sp", "cxnSp"):
            yield from _shapes_in(part, own)
        elif not _is_hidden(part):
            yield part, own


def _within_group(group: Element, member: Element, bounds: Box | None) -> Box | None:
    """A group places its members in measures of its own, which are stretched to its bounds."""
    whole = _transformed(group, "chOff", "chExt")
    own = _transformed(member, "off", "ext")
    if bounds is None or whole is None or own is None:
        return None
    scale_across = bounds.width / whole.width if whole.width else 0
    scale_down = bounds.height / whole.height if whole.height else 0
    return Box.around(
        (bounds.left + (x - whole.left) * scale_across, bounds.top + (y - whole.top) * scale_down)
        for x, y in own.corners
    )


def _transformed(shape: Element, corner_tag: str, size_tag: str) -> Box | None:
    corner, size = (shape.find(f"*/xfrm/{tag}") for tag in (corner_tag, size_tag))
    if corner is None or size is None:
        return None
    (left, top), (width, height) = _measures(corner, "x", "y"), _measures(size, "cx", "cy")
    return Box(left, top, left + width, top + height)


def _measures(element: Element, x: str, y: str) -> Point:
    return float(element.get(x, 0)) / _UNITS_PER_POINT, float(element.get(y, 0)) / _UNITS_PER_POINT


def _is_hidden(shape: Element) -> bool:
    return any(about.get("hidden") in TRUE for about in shape.iter("cNvPr"))


def _drawn(shape: Element, box: Box | None) -> Drawn:
    paragraphs = (
        "".join(t.text or " " for t in p.iter() if t.tag in ("t", "br")) for p in shape.iter("p")
    )
    outline = next((each.get("prst") for each in shape.iter("prstGeom")), None)
    ends = [end.get("type", "none") for tag in ("headEnd", "tailEnd") for end in shape.iter(tag)]
    # Unless it says otherwise, a shape has the fill of its style.
    is_filled = shape.find("spPr/solidFill") is not None or (
        shape.find("spPr/noFill") is None
        and any(fill.get("idx") != "0" for fill in shape.iter("fillRef"))
    )
    return Drawn(
        box,
        "\n".join(paragraphs),
        is_line=shape.tag == "cxnSp" or outline in _LINES,
        is_arrow=any(end != "none" for end in ends),
        is_opaque=is_filled and shape.find("spPr/solidFill//alpha") is None,
    )


def _axes(archive: ZipFile, sheet: str) -> tuple[Axis, Axis]:
    """Its columns and its rows."""
    usual_height: float = _USUAL_HEIGHT
    widths: list[tuple[range, float]] = []
    heights: list[tuple[range, float]] = []

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal usual_height
        if tag == "sheetFormatPr":
            usual_height = float(attributes.get("defaultRowHeight", 0)) or _USUAL_HEIGHT
        elif tag == "col" and "width" in attributes:
            widths.append((columns_of(attributes), float(attributes["width"]) * _POINTS_PER_DIGIT))
        elif tag == "row" and "ht" in attributes and "r" in attributes:
            row = int(attributes["r"])
            heights.append((range(row - 1, row), float(attributes["ht"])))

    parse(archive, sheet, start)
    return Axis(_USUAL_WIDTH, widths), Axis(usual_height, heights)


def _bounds_of(anchor: Element, across: Axis, down: Axis) -> Box | None:
    """In points. An anchor gives two corners, or one and a size."""

    def corner(marker: Element) -> Point:
        x, y = (
            axis.distance_to(int(marker.findtext(name) or 0))
            + float(marker.findtext(f"{name}Off") or 0) / _UNITS_PER_POINT
            for axis, name in ((across, "col"), (down, "row"))
        )
        return x, y

    start, end, position, size = map(anchor.find, ("from", "to", "pos", "ext"))
    if start is not None:
        left, top = corner(start)
    elif position is not None:
        left, top = _measures(position, "x", "y")
    else:
        return None
    width, height = (0, 0) if size is None else _measures(size, "cx", "cy")
    right, bottom = (left + width, top + height) if end is None else corner(end)
    return Box.around([(left, top), (right, bottom)])
