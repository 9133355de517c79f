"""Runs the drawing instructions of a PDF page, and records what they paint.

pdfplumber's own account of a page leaves out that order, transparency, clipping and layers that
are switched off. Without them, text that nobody can see looks like any other.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from pdfminer.casting import safe_float
from pdfminer.converter import PDFLayoutAnalyzer
from pdfminer.layout import LTChar, LTContainer, LTCurve, LTRect
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import PDFStream, dict_value, list_value, resolve1
from pdfminer.psparser import literal_name
from pdfminer.utils import Matrix, apply_matrix_pt, mult_matrix

from fleetrisk.intake.formats.colours import Colour, colour_of
from fleetrisk.intake.formats.geometry import Box, Point
from fleetrisk.intake.formats.pdf_drawing import Drawing, Picture, Shape

_EVERYWHERE = Box(-1e9, -1e9, 1e9, 1e9)
_UNPAINTED_TEXT_MODES = (3, 7)
_FILLED_TEXT_MODES = (0, 4)
_PLAIN_COLOUR_SPACES = ("DeviceGray", "DeviceRGB", "DeviceCMYK", "CalGray", "CalRGB", "ICCBased")
_MOST_SUBPATHS_COMPARED = 50
# In points.
_BROADEST_LINE, _ON_THE_EDGE = 6, 0.2
_MOST_OF_A_BOX = 0.8
_IMAGE_SIZE_KEYS = (("W", "Width"), ("H", "Height"))


class Painter:
    """Runs the drawing instructions of one document."""

    def __init__(self, catalogue: dict[str, Any]) -> None:
        self._resources = PDFResourceManager()
        layers = dict_value(dict_value(catalogue.get("OCProperties", {})).get("D", {}))
        self._layers_off = {layer.objid for layer in list_value(layers.get("OFF", [])) if layer}

    def page(self, page: PDFPage) -> tuple[Drawing, Matrix]:
        """Also the matrix that takes the file's coordinates to the drawing's."""
        recorder = _Recorder(self._resources, self._layers_off)
        _Interpreter(self._resources, recorder).process_page(page)
        return recorder.drawing, recorder.placing

    def appearance(self, stream: PDFStream, resources: Any) -> Drawing:
        """What an annotation or a form field paints, in coordinates of its own."""
        recorder = _Recorder(self._resources, self._layers_off)
        own = dict_value(stream.get("Resources", resources))
        _Interpreter(self._resources, recorder).render_contents(own, [stream])
        return recorder.drawing

    def is_switched_off(self, layer: object) -> bool:
        return _is_switched_off(layer, self._layers_off)


def _is_switched_off(layer: object, layers_off: set[int]) -> bool:
    return getattr(layer, "objid", None) in layers_off


def _paint(components: object, space: Any) -> Colour | None:
    return colour_of(components) if space.name in _PLAIN_COLOUR_SPACES else None


@dataclass(frozen=True)
class _Brush:
    """The part of the graphics state that pdfminer does not keep."""

    clip: Box = _EVERYWHERE
    is_clip_exact: bool = True
    alpha: float = 1
    line_alpha: float = 1
    is_blended: bool = False
    is_masked: bool = False
    # The form that is being painted is itself see-through.
    is_in_glaze: bool = False

    @property
    def is_opaque(self) -> bool:
        lets_through = self.is_blended or self.is_masked or self.is_in_glaze
        return self.alpha > 0.95 and self.is_clip_exact and not lets_through


class _Recorder(PDFLayoutAnalyzer):
    def __init__(self, resources: PDFResourceManager, layers_off: set[int]) -> None:
        super().__init__(resources)
        self.drawing = Drawing(0, 0)
        self.placing: Matrix = (1, 0, 0, 1, 0, 0)
        self.layers_off = layers_off
        self.brush = _Brush()
        self.saved_brushes: list[_Brush] = []
        # For each stretch of marked content that is open, whether its layer is switched off.
        self.marks: list[bool] = []
        self._order = itertools.count()
        self._text_mode = 0
        self._crop_box = _EVERYWHERE
        self._made: list[Any] = []
        self._is_in_path = False
        self.cur_item = _Collector(self._made)  # type: ignore[assignment]

    def begin_page(self, page: PDFPage, ctm: Matrix) -> None:
        left, bottom, right, top = page.mediabox
        box = Box.around(apply_matrix_pt(ctm, at) for at in ((left, bottom), (right, top)))
        self.drawing = Drawing(box.width, box.height)
        self.placing = mult_matrix(ctm, (1, 0, 0, -1, 0, box.height))
        self._crop_box = self.bounds(page.cropbox, ctm)

    def end_page(self, page: PDFPage) -> None:
        """The drawing is complete as it stands."""

    def placed(self, point: Point, matrix: Matrix | None = None) -> Point:
        x, y = apply_matrix_pt(matrix, point) if matrix else point
        return x, self.drawing.height - y

    def bounds(self, rectangle: Sequence[float], matrix: Matrix) -> Box:
        left, bottom, right, top = map(resolve1, rectangle)
        return Box.around(self.placed((x, y), matrix) for x in (left, right) for y in (bottom, top))

    def begin_figure(self, name: str, bbox: Any, matrix: Matrix) -> None:
        clip = self.brush.clip.shared_with(self.bounds(bbox, mult_matrix(matrix, self.ctm)))
        self.brush = replace(self.brush, clip=clip, is_in_glaze=not self.brush.is_opaque)

    def end_figure(self, _: str) -> None:
        """The interpreter puts the brush back."""

    def render_string(self, textstate: Any, *arguments: Any) -> None:
        self._text_mode = textstate.render
        super().render_string(textstate, *arguments)

    def render_char(self, *arguments: Any) -> float:
        advance = super().render_char(*arguments)
        letter: LTChar = self._made.pop()
        is_unpainted = self._text_mode in _UNPAINTED_TEXT_MODES or self.brush.alpha == 0
        is_filled = self._text_mode in _FILLED_TEXT_MODES
        _, font, *_ = arguments
        centre = self.placed(((letter.x0 + letter.x1) / 2, (letter.y0 + letter.y1) / 2))
        self.drawing.chars.append(
            {
                "text": letter.get_text(),
                "x0": letter.x0,
                "x1": letter.x1,
                "top": self.drawing.height - letter.y1,
                "bottom": self.drawing.height - letter.y0,
                "upright": letter.upright,
                "direction": _direction(letter),
                "descent": -font.get_descent(),
                "order": next(self._order),
                "colour": _paint(letter.graphicstate.ncolor, letter.ncs) if is_filled else None,
                "is_painted": not is_unpainted and not any(self.marks),
                "is_clipped": not (self.brush.clip.holds(centre) and self._crop_box.holds(centre)),
            }
        )
        return advance

    def paint_path(self, gstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Any) -> None:
        # pdfminer calls this again for each part of a path that has several.
        is_whole, self._is_in_path = not self._is_in_path, True
        super().paint_path(gstate, stroke, fill, evenodd, path)
        if not is_whole:
            return
        self._is_in_path = False
        parts: list[LTCurve] = [] if any(self.marks) else list(self._made)
        self._made.clear()
        outlines = [list(map(self.placed, part.pts)) for part in parts]
        boxes = list(map(Box.around, outlines))
        is_solid = fill and self.brush.is_opaque and not _may_have_holes(boxes)
        colour = _paint(gstate.ncolor, gstate.ncs) if fill else _paint(gstate.scolor, gstate.scs)
        scale = abs(self.ctm[0] * self.ctm[3] - self.ctm[1] * self.ctm[2]) ** 0.5
        breadth = gstate.linewidth * scale
        for part, outline, box in zip(parts, outlines, boxes, strict=True):
            is_rectangle = isinstance(part, LTRect) or (fill and _is_open_rectangle(outline))
            shape = Shape(
                order=next(self._order),
                points=outline,
                box=box.shared_with(self.brush.clip),
                is_filled=fill,
                is_stroked=stroke,
                colour=colour,
                is_rectangle=is_rectangle,
                is_opaque=is_solid and colour is not None and _fills_its_box(outline, box),
            )
            is_level_or_upright = len(outline) == 2 and min(box.width, box.height) < 1
            if not fill and is_level_or_upright and breadth > _BROADEST_LINE:
                shape = self._as_band(shape, breadth)
            self.drawing.shapes.append(shape)

    def _as_band(self, line: Shape, breadth: float) -> Shape:
        """A very broad line is a highlighter's stroke, or a correcting tape's."""
        box = Box.around(line.points)
        if box.width >= box.height:
            box = box._replace(top=box.top - breadth / 2, bottom=box.top + breadth / 2)
        else:
            box = box._replace(left=box.left - breadth / 2, right=box.left + breadth / 2)
        box = box.shared_with(self.brush.clip)
        is_opaque = replace(self.brush, alpha=self.brush.line_alpha).is_opaque
        return replace(line, box=box, is_filled=True, is_stroked=False, is_opaque=is_opaque)

    def paint_shading(self) -> None:
        """A gradient fills the whole clip, with colours that are not known."""
        shape = Shape(next(self._order), [], self.brush.clip, True, False, None, False, False)
        self.drawing.shapes.append(shape)

    def render_image(self, name: str, stream: PDFStream) -> None:
        whole = self.bounds((0, 0, 1, 1), self.ctm)
        box = whole.shared_with(self.brush.clip)
        if box.area and not any(self.marks):
            width, height = (resolve1(stream.get_any(key, 1)) for key in _IMAGE_SIZE_KEYS)
            has_mask = stream.get_any(("SMask", "Mask", "ImageMask", "IM"))
            density = (width * height / whole.area) ** 0.5
            is_opaque = self.brush.is_opaque and not has_mask
            self.drawing.pictures.append(Picture(next(self._order), box, density, is_opaque))


class _Collector(LTContainer[Any]):
    """Takes each item that pdfminer makes, in place of its layout of the page."""

    def __init__(self, items: list[Any]) -> None:
        super().__init__((0, 0, 0, 0))
        self._items = items

    def add(self, obj: Any) -> None:
        self._items.append(obj)


def _direction(letter: LTChar) -> int | None:
    """The clockwise quarter turns that set a letter upright. A slanted one has none."""
    along, up = letter.matrix[:2]
    if min(abs(along), abs(up)) > 0.1 * max(abs(along), abs(up)):
        return None
    direction = (0 if along > 0 else 2) if abs(along) >= abs(up) else (1 if up > 0 else 3)
    return (direction + 2) % 4 if letter.adv < 0 else direction


def _is_open_rectangle(outline: list[Point]) -> bool:
    """A fill closes its path, so four corners are enough."""
    return len(outline) == 4 and all(len(set(axis)) == 2 for axis in zip(*outline, strict=True))


def _fills_its_box(outline: list[Point], box: Box) -> bool:
    """Whether a shape is a rectangle, however it was drawn, or one with rounded corners."""
    inside = box.grown(-_ON_THE_EDGE)
    if any(map(inside.holds, outline)):
        return False
    # The shoelace formula. A curve is known only by its ends, which understates the area.
    sides = itertools.pairwise([*outline, outline[0]])
    area = abs(sum(x * next_y - next_x * y for (x, y), (next_x, next_y) in sides)) / 2
    return area > _MOST_OF_A_BOX * box.area


def _may_have_holes(parts: list[Box]) -> bool:
    """A frame is often filled as one rectangle within another."""
    return len(parts) > _MOST_SUBPATHS_COMPARED or any(
        one.shared_with(other).area for one, other in itertools.combinations(parts, 2)
    )


class _Interpreter(PDFPageInterpreter):
    """pdfminer calls `do_` and the name of each operator that it meets."""

    device: _Recorder

    def do_q(self) -> None:
        super().do_q()
        self.device.saved_brushes.append(self.device.brush)

    def do_Q(self) -> None:
        if self.gstack:
            self.device.brush = self.device.saved_brushes.pop()
        super().do_Q()

    def do_w(self, linewidth: Any) -> None:
        """pdfminer would scale the width now, but it is the scale when painting that counts."""
        self.graphicstate.linewidth = safe_float(linewidth) or 0

    def do_gs(self, name: Any) -> None:
        state = dict_value(self._resource("ExtGState", name) or {})
        brush = self.device.brush
        if "ca" in state:
            brush = replace(brush, alpha=float(resolve1(state["ca"])))
        if "CA" in state:
            brush = replace(brush, line_alpha=float(resolve1(state["CA"])))
        if "LW" in state:
            self.do_w(resolve1(state["LW"]))
        if "BM" in state:
            mode = literal_name(resolve1(state["BM"]))
            brush = replace(brush, is_blended=mode not in ("Normal", "Compatible"))
        if "SMask" in state:
            brush = replace(brush, is_masked=isinstance(resolve1(state["SMask"]), dict))
        self.device.brush = brush

    def do_W(self) -> None:
        steps: list[Any] = self.curpath
        points = [self.device.placed(step[-2:], self.ctm) for step in steps if len(step) > 1]
        if points:
            brush = self.device.brush
            is_rectangle = all(len(set(axis)) <= 2 for axis in zip(*points, strict=True))
            self.device.brush = replace(
                brush,
                clip=brush.clip.shared_with(Box.around(points)),
                is_clip_exact=brush.is_clip_exact and is_rectangle,
            )

    def do_W_a(self) -> None:
        self.do_W()

    def do_sh(self, name: Any) -> None:
        self.device.paint_shading()

    def do_BMC(self, tag: Any) -> None:
        self.device.marks.append(False)

    def do_BDC(self, tag: Any, props: Any) -> None:
        layer = self._resource("Properties", props) if literal_name(tag) == "OC" else None
        self.device.marks.append(_is_switched_off(layer, self.device.layers_off))

    def do_EMC(self) -> None:
        del self.device.marks[-1:]

    def do_Do(self, xobjid_arg: Any) -> None:
        painted = resolve1(self._resource("XObject", xobjid_arg))
        layer = painted.get("OC") if isinstance(painted, PDFStream) else None
        if not _is_switched_off(layer, self.device.layers_off):
            with self._own_brush():
                super().do_Do(xobjid_arg)

    def do_EI(self, obj: Any) -> None:
        with self._own_brush():
            super().do_EI(obj)

    @contextmanager
    def _own_brush(self) -> Iterator[None]:
        """What a form or a picture sets does not outlast it."""
        brush, depth = self.device.brush, len(self.device.saved_brushes)
        yield
        self.device.brush = brush
        del self.device.saved_brushes[depth:]
        self.device.set_ctm(self.ctm)

    def _resource(self, kind: str, name: Any) -> Any:
        return dict_value(dict_value(self.resources or {}).get(kind, {})).get(literal_name(name))
