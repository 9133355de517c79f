"""A picture of a table is told from a logo by its ink, whatever its size."""

import io
import struct

import numpy as np
import pytest
from PIL import Image, ImageFilter

from fleetrisk.intake.formats.picture_files import contents_of_file
from tests.intake.pictures import TABLE, letterhead, logo, png, signature, stamp, table_picture


def badly_scanned(picture):
    askew = picture.convert("L").rotate(1.5, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
    grey = np.asarray(askew.filter(ImageFilter.GaussianBlur(0.8))) * 0.8 + 20
    noisy = grey + np.random.default_rng(0).normal(0, 6, grey.shape)
    file = io.BytesIO()
    Image.fromarray(noisy.clip(0, 255).astype("uint8")).save(file, "JPEG", quality=40)
    return Image.open(file)


TABLES = {
    "ruled": table_picture,
    "unruled": lambda: table_picture(ruled=False),
    "tiny": lambda: table_picture(size=8),
    "cramped": lambda: table_picture([["44710222-01-AB12"] * 4] * 2, size=9),
    "huge": lambda: table_picture(size=70),
    "light on dark": lambda: table_picture(paper="#202020", ink="white"),
    "one row": lambda: table_picture(TABLE[2:3]),
    "three columns": lambda: table_picture([row[2:5] for row in TABLE]),
    "on its side": lambda: table_picture().rotate(90, expand=True),
    "badly scanned": lambda: badly_scanned(table_picture(size=24)),
}
OTHERS = {
    "logo": logo,
    "large logo": lambda: logo().resize((2400, 800)),
    "letterhead": letterhead,
    "signature": signature,
    "stamp": stamp,
    "scanned stamp": lambda: badly_scanned(stamp()),
    "photograph": lambda: Image.effect_mandelbrot((600, 400), (-0.8, 0, -0.65, 0.1), 200),
    "noise": lambda: Image.fromarray(
        np.random.default_rng(0).integers(0, 255, (200, 300), "uint8")
    ),
    "one pixel": lambda: Image.new("L", (1, 1)),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table(name):
    assert contents_of_file(png(TABLES[name]())).cells


@pytest.mark.parametrize("name", OTHERS)
def test_no_table(name):
    contents = contents_of_file(png(OTHERS[name]()))
    assert (contents.cells, contents.is_text, contents.has_small_grid) == (0, False, False)


def test_three_columns_of_one_part_cannot_be_told_from_a_signature_block():
    contents = contents_of_file(png(table_picture([row[2:5] for row in TABLE[:2]])))
    assert (contents.cells, contents.has_small_grid) == (0, True)


def test_cells_pasted_as_a_metafile():
    def metafile(points):
        texts = (struct.pack("<II28xii32x", 84, 76, x, y) for x, y in points)
        return struct.pack("<II32x4s44x", 1, 88, b" EMF") + b"".join(texts)

    assert contents_of_file(metafile([(x, y) for x in range(6) for y in (0, 20)])).cells == 12
    assert contents_of_file(metafile([(0, 0), (0, 20)])).cells == 0
