"""A small status sheet, and pictures such as are pasted into one."""

import io
import math

from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont

from fleetrisk.intake.files import Intake, read_files
from fleetrisk.intake.options import Options
from fleetrisk.progress import silent
from tests.intake.support import as_text

TITLE = ["ESN", "L-701", "Date", "2026-05-31"]
TABLE = [
    ["Description", "P/N", "S/N", "CSN", "Life Limit", "Cycles Remaining"],
    ["Fan disc", "3310-01", "FA212", "14620", "30000", "15380"],
    ["HPT disc", "4471-02", "HB417", "14620", "20000", "5380"],
    ["LPT shaft", "5520-04", "LC522", "6112", "25000", "18888"],
]
PARTS = [("L-701", "2026-05-31", serial, csn, limit) for _, _, serial, csn, limit, _ in TABLE[1:]]


def outcome(path):
    """The parts that were read, the refusals and the warnings."""
    intake = Intake()
    read_files([path], Options(), None, intake, silent)
    keys = ("engine", "date", "serial", "csn", "life_limit")
    parts = [tuple(map(row.get, keys)) for row in as_text(intake.sources)]
    problems = intake.problems + [p for source in intake.sources for p in source.problems]
    return parts, list(map(str, problems)), intake.warnings


def refusal(path):
    parts, problems, _ = outcome(path)
    assert (parts, len(problems)) == ([], 1), problems
    return problems[0]


def warning(path):
    parts, problems, warnings = outcome(path)
    assert (parts, problems, len(warnings)) == (PARTS, [], 1), (problems, warnings)
    return warnings[0]


def font(size):
    return ImageFont.truetype(f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf", size)


def table_picture(rows=TABLE, size=14, ruled=True, paper="white", ink="black"):
    width, height = 10 * size, round(1.7 * size)
    picture = Image.new("RGB", (width * len(rows[0]) + 1, height * len(rows) + 1), paper)
    pen = ImageDraw.Draw(picture)
    for line, row in enumerate(rows):
        for place, text in enumerate(row):
            left, top = place * width, line * height
            pen.text((left + size / 3, top + size / 4), text, ink, font(size))
            if ruled:
                pen.rectangle((left, top, left + width, top + height), outline=ink)
    return picture


def logo():
    picture = Image.new("RGB", (480, 160), "white")
    pen = ImageDraw.Draw(picture)
    pen.ellipse((10, 10, 150, 150), "navy")
    pen.text((170, 30), "ZED AIR", "navy", font(60))
    pen.text((170, 105), "Engine Services since 1968", "grey", font(20))
    return picture


def letterhead():
    picture = Image.new("RGB", (1400, 160), "white")
    picture.paste(logo())
    blocks = [
        "Zed Air Engineering Ltd\n14 Aerodrome Road\nEastleigh SO50 2XX",
        "Tel +44 23 8000 0000\nFax +44 23 8000 0001\nrecords@zed.example",
        "Registered in England\nCompany 01234567\nApproval UK.145.0001",
    ]
    for place, block in enumerate(blocks):
        ImageDraw.Draw(picture).text((520 + 290 * place, 40), block, "black", font(18))
    return picture


def signature():
    picture = Image.new("RGBA", (480, 160))
    loops = [(20 + t + 25 * math.cos(t / 9), 80 + 50 * math.sin(t / 7)) for t in range(420)]
    ImageDraw.Draw(picture).line(loops, "navy", 3)
    return picture


def stamp():
    picture = Image.new("RGB", (300, 180), "white")
    pen = ImageDraw.Draw(picture)
    pen.rectangle((3, 3, 296, 176), outline="red", width=4)
    pen.text(
        (20, 15), "APPROVED\nName    J Smith\nDate      2 June\nStamp   QA 17", "red", font(28)
    )
    return picture


def png(picture):
    file = io.BytesIO()
    picture.save(file, "PNG")
    return file.getvalue()
