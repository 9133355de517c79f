"""The comments, text boxes, lines and pictures on a sheet of an xlsx workbook."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from fleetrisk.intake.formats.geometry import Box, Point
from fleetrisk.intake.formats.overlays import Drawn, Overlay, Pasted
from fleetrisk.intake.formats.sheet_axes import Axis
from fleetrisk.intake.formats.zipped_xml import (
    TRUE,
    Attributes,
    cell_at,
    columns_of,
    has_member,
    parse,
    related,
    tree_of,
)

# Drawings are measured in English Metric Units, and columns in the width of a digit.
_UNITS_PER_POINT = 12_700
_POINTS_PER_DIGIT = 5.25
_USUAL_WIDTH, _USUAL_HEIGHT = 48, 15
_LINES = ("line", "straightConnector1")


def add_xlsx_drawings(archive: ZipFile, member: str, overlay: Overlay) -> None:
    threads = Overlay()
    for kind, target in related(archive, member).values():
        if kind == "comments":
            _add_comments(tree_of(archive, target).iter("comment"), overlay)
        elif kind == "threadedComment":
            _add_comments(tree_of(archive, target).iter("threadedComment"), threads)
        elif kind == "drawing":
            _add_drawing(archive, member, target, overlay)
    # A thread is also stored as a plain comment, behind a notice for older programs.
    overlay.comments.update(threads.comments)


def _add_comments(comments: Iterable[Element], overlay: Overlay) -> None:
    for comment in comments:
        if place := cell_at(comment.get("ref", "")):
            text = "".join(part.text or "" for part in comment.iter() if part.tag in ("t", "text"))
            overlay.comments[place] = f"{overlay.comments.get(place, '')}\n{text}".strip()


def _add_drawing(archive: ZipFile, sheet: str, member: str, overlay: Overlay) -> None:
    anchors = [each for each in tree_of(archive, member).iter() if each.tag.endswith("Anchor")]
    links = related(archive, member)
    axes = _axes(archive, sheet)
    for anchor in anchors:
        # The members of a group have places of their own, somewhere within its box.
        box = _box_of(anchor, *axes) if anchor.find("grpSp") is None else None
        for shape in anchor.iter():
            if shape.tag not in ("pic", "sp", "cxnSp") or _is_hidden(shape):
                continue
            for picture in shape.iter("blip"):
                _, name = links.get(picture.get("embed", ""), ("", ""))
                if has_member(archive, name):
                    overlay.pictures.append(Pasted(archive.read(name), box))
            if shape.tag != "pic":
                overlay.drawn.append(_drawn(shape, box))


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


def _box_of(anchor: Element, across: Axis, down: Axis) -> Box | None:
    """It is given by two corners, or by one and a size."""

    def corner(marker: Element) -> Point:
        x, y = (
            axis.distance_to(int(marker.findtext(name) or 0))
            + int(marker.findtext(f"{name}Off") or 0) / _UNITS_PER_POINT
            for axis, name in ((across, "col"), (down, "row"))
        )
        return x, y

    def measures(element: Element, x: str, y: str) -> Point:
        return int(element.get(x, 0)) / _UNITS_PER_POINT, int(element.get(y, 0)) / _UNITS_PER_POINT

    start, end, position, size = map(anchor.find, ("from", "to", "pos", "ext"))
    if start is not None:
        left, top = corner(start)
    elif position is not None:
        left, top = measures(position, "x", "y")
    else:
        return None
    width, height = (0, 0) if size is None else measures(size, "cx", "cy")
    right, bottom = (left + width, top + height) if end is None else corner(end)
    return Box.around((across.at(x), down.at(y)) for x, y in ((left, top), (right, bottom)))
