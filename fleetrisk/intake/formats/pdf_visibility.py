"""Which letters of a PDF page a person can see, and which have been struck out or painted over."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from fleetrisk.intake.formats.colours import WHITE, Colour, lightness, look_alike
from fleetrisk.intake.formats.geometry import Box, ByHeight, Point
from fleetrisk.intake.formats.pdf_drawing import Drawing, Picture, Shape
from fleetrisk.intake.formats.pdf_text import Char, box_of, pieces_of

# A line that is lighter than this is a guide to the eye, and a box that is darker blacks out.
_FAINT, _DARK = 0.85, 0.3
# A filled box that is thinner than this share of a letter's height is a line.
_THIN = 0.35
_TYPED_STRIKE = re.compile(r"[-xX/=\u2013\u2014]{3,}")
_NUMBER = re.compile(r"\d[\d,.:']{2,}")


@dataclass(eq=False)
class Word:
    chars: list[Char]
    text: str
    box: Box
    # What it is printed on, and what has been painted over it since.
    ground: Shape | Picture | None = None
    cover: Shape | Picture | None = None
    covered: list[Char] = field(default_factory=list)
    # A shaded ground is often painted as thin stripes, so its colour is not known.
    is_on_stripes: bool = False

    @property
    def order(self) -> int:
        return int(self.chars[0]["order"])

    @property
    def matches_its_ground(self) -> bool:
        return look_alike(self.chars[0]["colour"], _colour_of(self.ground))

    @property
    def is_unseen(self) -> bool:
        """It is not painted, has the colour of its ground, or is wholly covered."""
        return (
            not self.chars[0]["is_painted"]
            or (self.matches_its_ground and not self.is_on_stripes)
            or len(self.covered) == len(self.chars)
        )

    @property
    def is_blotted_out(self) -> bool:
        """A person sees that something is hidden here: by a dark box or a picture, or in part."""
        over = self.cover or (self.ground if self.is_unseen else None)
        is_dark = isinstance(over, Shape) and lightness(over.colour or WHITE) < _DARK
        is_cut = len(self.covered) < len(self.chars) and any(
            char["text"].isdigit() for char in self.covered
        )
        return is_cut or (self.is_unseen and (is_dark or isinstance(self.cover, Picture)))


def words_of(drawing: Drawing) -> list[Word]:
    """Each word, with what lies under it and over it."""
    words = [
        Word(chars, "".join(char["text"] for char in chars), Box.enclosing(map(box_of, chars)))
        for chars in _split_at_spaces(drawing.chars)
    ]
    by_height = ByHeight((word.box, word) for word in words)
    fills = [shape for shape in drawing.shapes if shape.is_filled]
    paints: list[Shape | Picture] = [*fills, *drawing.pictures]
    for paint in sorted(paints, key=lambda each: each.order):
        for word in by_height.touching(paint.box):
            _apply(paint, word)
    return words


def _apply(paint: Shape | Picture, word: Word) -> None:
    """Note what a fill or a picture does to a word that it touches."""
    is_thin = min(paint.box.width, paint.box.height) < _THIN * min(word.box.width, word.box.height)
    if paint.order < word.order:
        if paint.box.holds(word.box.centre) and not _leaves_as_it_was(paint, word.ground):
            word.is_on_stripes = is_thin
            word.ground = word.ground if is_thin else paint
    elif not is_thin and _can_hide(paint, word):
        under = [char for char in word.chars if _hides(paint.box, char)]
        if under:
            word.cover = paint
            word.covered += [char for char in under if char not in word.covered]


def _leaves_as_it_was(paint: Shape | Picture, ground: Shape | Picture | None) -> bool:
    """White on white is white, even if it is see-through or covers only a part of its box."""
    if isinstance(paint, Picture) or paint.is_opaque:
        return False
    return look_alike(paint.colour, _colour_of(ground))


def _split_at_spaces(chars: list[Char]) -> Iterator[list[Char]]:
    for piece in pieces_of(chars):
        word: list[Char] = []
        for char in piece.chars:
            if word and _are_apart(word[-1], char):
                yield word
                word = []
            word.append(char)
        yield word


def _are_apart(before: Char, after: Char) -> bool:
    is_painted_alike = all(before[key] == after[key] for key in ("is_painted", "colour"))
    gap = after["x0"] - before["x1"]
    return not is_painted_alike or gap > 0.1 * (after["bottom"] - after["top"])


def _can_hide(paint: Shape | Picture, word: Word) -> bool:
    """A picture that may be see-through is a patch if it is small, and else a stamp."""
    is_patch = isinstance(paint, Picture) and paint.box.height < 2.5 * word.box.height
    return paint.is_opaque or is_patch


def _hides(box: Box, char: Char) -> bool:
    core = _core_of(char)
    return box.holds(core.centre) and box.shared_with(core).height > 0.9 * core.height


def _core_of(char: Char) -> Box:
    """The middle of a letter. An underline passes below it, and a tight rule above."""
    box = box_of(char)
    if not char["upright"]:
        return box.grown(-0.3 * min(box.width, box.height))
    baseline = box.bottom - min(max(char["descent"], 0), 0.5) * box.height
    return Box(box.left, baseline - 0.55 * box.height, box.right, baseline - 0.13 * box.height)


def _colour_of(ground: Shape | Picture | None) -> Colour | None:
    if ground is None:
        return WHITE
    return ground.colour if isinstance(ground, Shape) and ground.is_opaque else None


def struck_words(shapes: list[Shape], words: ByHeight[Word]) -> Iterator[tuple[Shape, Word]]:
    """The words that a line is drawn through, each with that line."""
    for shape in shapes:
        if shape.colour and lightness(shape.colour) > _FAINT:
            continue
        for word in words.touching(shape.box):
            # A cell's own fill may hide the rules that were drawn across it before.
            is_buried = word.ground and word.ground.is_opaque and word.ground.order > shape.order
            # Letters that show only against the stripes beneath them are not struck by those.
            is_stripe = word.matches_its_ground and shape.order < word.order
            if not (is_buried or is_stripe) and is_crossed(word, _strokes(shape, word)):
                yield shape, word


def overtyped_words(words: list[Word], by_height: ByHeight[Word]) -> Iterator[Word]:
    """The words that dashes or crosses are typed over, and figures under other figures.

    Other words may overlap, since a long name runs on into the next cell.
    """
    for upper in words:
        is_strike = _TYPED_STRIKE.fullmatch(upper.text)
        if is_strike or _NUMBER.fullmatch(upper.text):
            for word in by_height.touching(upper.box):
                shared = word.box.shared_with(upper.box).area
                if (
                    word.order < upper.order
                    and word.text != upper.text
                    and shared > 0.6 * min(word.box.area, upper.box.area)
                    and (is_strike or _NUMBER.fullmatch(word.text))
                ):
                    yield word


def _strokes(shape: Shape, word: Word) -> list[tuple[Point, Point]]:
    """The lines that a shape draws. The outline of a box, a ring or a stamp strikes nothing."""
    box = shape.box
    if shape.points and box.height < _THIN * word.box.height < box.width:
        return [((box.left, box.centre[1]), (box.right, box.centre[1]))]
    is_closed = len(shape.points) > 3 and shape.points[0] == shape.points[-1]
    return list(shape.segments()) if shape.is_stroked and not is_closed else []


def is_crossed(word: Word, strokes: list[tuple[Point, Point]]) -> bool:
    """Upright lines do not count, since text often runs on over the rule of its column."""
    strokes = [(a, b) for a, b in strokes if abs(a[0] - b[0]) > 0.1 * abs(a[1] - b[1])]
    if not strokes or not word.chars[0]["upright"]:
        return False
    crossed = sum(
        any(_core_of(char).is_crossed_by(*stroke) for stroke in strokes) for char in word.chars
    )
    # One straight line is drawn on purpose. A flourish may only stray over a letter.
    return crossed > (0 if len(strokes) == 1 else len(word.chars) / 2)
