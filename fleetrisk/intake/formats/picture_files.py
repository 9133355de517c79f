"""The picture files that are pasted into workbooks."""

import io
import itertools
import struct
from collections import Counter
from collections.abc import Iterator

from PIL import Image

from fleetrisk.intake import limits
from fleetrisk.intake.formats.pictures import Contents, contents_of

# Pillow would hand some other formats to outside programs.
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "DIB", "TIFF", "WEBP")
# The records of a Windows metafile that write text, and the one that paints a bitmap.
_EMF_TEXTS, _EMF_BITMAP = (83, 84), 81


def contents_of_file(content: bytes) -> Contents | None:
    """None if it cannot be looked into."""
    if content[40:44] == b" EMF":
        return _contents_of_metafile(content)
    picture = _decoded(content)
    return contents_of(picture) if picture else None


def contents_of_strips(files: list[bytes]) -> Iterator[Contents]:
    """Pictures of one width, given from the top, may be strips of a single one."""
    pictures = filter(None, map(_decoded, files)) if len(files) > 1 else ()
    for width, alike in itertools.groupby(pictures, lambda picture: picture.width):
        # Files that differ may still hold the same picture.
        strips = list({strip.tobytes(): strip for strip in alike}.values())
        tops = [0, *itertools.accumulate(strip.height for strip in strips)]
        if len(strips) > 1 and width * tops[-1] <= limits.PICTURE_PIXELS:
            whole = Image.new("L", (width, tops[-1]))
            for strip, top in zip(strips, tops, strict=False):
                whole.paste(strip, (0, top))
            yield contents_of(whole)


def _decoded(content: bytes) -> Image.Image | None:
    """As it looks on white paper."""
    try:
        picture = Image.open(io.BytesIO(content), formats=_FORMATS)
        if picture.width * picture.height > limits.PICTURE_PIXELS:
            return None
        coloured = picture.convert("RGBA")
    except Exception:  # Pillow has no one type for a damaged file.
        return None
    paper = Image.new("L", coloured.size, "white")
    paper.paste(coloured.convert("L"), mask=coloured.getchannel("A"))
    return paper


def _contents_of_metafile(content: bytes) -> Contents | None:
    """Excel pastes cells as a metafile, which writes each cell's text at a point of its own."""
    texts_at_height: Counter[int] = Counter()
    at = 0
    while at + 8 <= len(content):
        kind, size = struct.unpack_from("<II", content, at)
        record = content[at : at + size]
        if size < 8:
            return None
        if kind in _EMF_TEXTS and len(record) >= 44:
            texts_at_height[struct.unpack_from("<i", record, 40)[0]] += 1
        elif kind == _EMF_BITMAP and len(record) >= 64:
            bitmap = _decoded(record[struct.unpack_from("<I", record, 48)[0] :])
            if bitmap and (contents := contents_of(bitmap)).cells:
                return contents
        at += size
    cells = sum(count for count in texts_at_height.values() if count >= 4)
    return Contents(cells, len(texts_at_height))
