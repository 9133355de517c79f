"""Which styles of an xlsx workbook strike a cell out, and which make it invisible."""

from xml.etree.ElementTree import Element
from zipfile import ZipFile

from fleetrisk.intake.formats.colours import BLACK, WHITE, Colour, colour_named, look_alike
from fleetrisk.intake.formats.zipped_xml import TRUE, Attributes, tree_of

# The colours that are the same in the usual palette and in nearly every theme.
_INDEXED = {"0": BLACK, "1": WHITE, "8": BLACK, "9": WHITE}
_OF_THEME = {"0": WHITE, "1": BLACK}
SHOWS_NOTHING = ";;;"


class XlsxStyles:
    """Each set holds numbers of styles, as cells and rules write them."""

    def __init__(self, archive: ZipFile) -> None:
        styles = tree_of(archive, "xl/styles.xml")
        fonts, fills, borders, formats, conditional = (
            {str(number): each for number, each in enumerate(styles.iterfind(path))}
            for path in ("fonts/font", "fills/fill", "borders/border", "cellXfs/xf", "dxfs/dxf")
        )
        blank_formats = {
            each.get("numFmtId")
            for each in styles.iterfind("numFmts/numFmt")
            if each.get("formatCode") == SHOWS_NOTHING
        }
        self.conditional_striking = {n for n, each in conditional.items() if _has_strike(each)}
        self.striking: set[str] = set()
        self.invisible: set[str] = set()
        for number, style in formats.items():
            font, fill, border = (
                parts.get(style.get(key, "0"), Element("missing"))
                for parts, key in ((fonts, "fontId"), (fills, "fillId"), (borders, "borderId"))
            )
            if _has_strike(font) or _is_a_cross(border):
                self.striking.add(number)
            if style.get("numFmtId") in blank_formats or look_alike(_ink(font), _ground(fill)):
                self.invisible.add(number)


def is_on(attributes: Attributes) -> bool:
    return attributes.get("val", "1") in TRUE


def _has_strike(font: Element) -> bool:
    return any(is_on(strike.attrib) for strike in font.iter("strike"))


def _is_a_cross(border: Element) -> bool:
    """One diagonal alone parts a corner heading in two."""
    is_drawn = any(line.get("style", "none") != "none" for line in border.iter("diagonal"))
    return is_drawn and border.get("diagonalUp") in TRUE and border.get("diagonalDown") in TRUE


def _ink(font: Element) -> Colour | None:
    colour = font.find("color")
    return BLACK if colour is None else _colour(colour)


def _ground(fill: Element) -> Colour | None:
    if fill.find("gradientFill") is not None:
        return None
    pattern = next((each.get("patternType", "none") for each in fill), "none")
    if pattern == "none":
        return WHITE
    colour = fill.find("patternFill/fgColor")
    return _colour(colour) if pattern == "solid" and colour is not None else None


def _colour(colour: Element) -> Colour | None:
    if float(colour.get("tint", 0)):
        return None
    return (
        _OF_THEME.get(colour.get("theme", ""))
        or _INDEXED.get(colour.get("indexed", ""))
        or colour_named(colour.get("rgb"))
    )
