"""Writes one grid as CSV, as a workbook, and as a PDF with and without rules.

In a grid, "<" continues the cell to its left, as a merged cell does.
"""

import csv
import itertools
import re
from pathlib import Path
from textwrap import dedent

import xlsxwriter
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

SIZE, LINE = 7, 12


def grid(text):
    return [
        [cell.strip() for cell in line.split("|")] for line in dedent(text).strip("\n").split("\n")
    ]


def runs(row):
    """(first place, last place, text) of each cell."""
    starts = [place for place, cell in enumerate(row) if cell != "<"]
    return [(a, b - 1, row[a]) for a, b in zip(starts, [*starts[1:], len(row)], strict=True)]


def as_csv(rows, name="sheet.csv"):
    width = max(map(len, rows))
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [c * (c != "<") for c in row] + [""] * (width - len(row)) for row in rows
        )
    return Path(name)


def as_xlsx(rows, name="sheet.xlsx"):
    with xlsxwriter.Workbook(name) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(rows):
            for first, last, text in runs(row):
                if last > first:
                    sheet.merge_range(line, first, line, last, "")
                if re.fullmatch(r"-?(?:0|[1-9]\d*)(?:\.\d\d?)?", text):
                    sheet.write_number(line, first, float(text))
                elif text:
                    sheet.write_string(line, first, text)
    return Path(name)


def as_pdf(rows, name="sheet.pdf", ruled=False, align="centre", page_rows=40):
    """The table is the rows of full width. Others are set to the left, with no rules."""
    count = max(map(len, rows))
    widths = [20.0] * count
    for row in rows:
        for first, last, text in runs(row) if len(row) > 1 else ():
            for place in range(first, last + 1):
                need = (stringWidth(text, "Helvetica", SIZE) + 14) / (last - first + 1)
                widths[place] = max(widths[place], need)
    edges = [20 + sum(widths[:place]) for place in range(count + 1)]
    height = LINE * (page_rows + 6)
    canvas = Canvas(name, pagesize=(edges[-1] + 200, height))
    for start in range(0, len(rows), page_rows):
        canvas.setFont("Helvetica", SIZE)
        for line, row in enumerate(rows[start : start + page_rows]):
            y = height - LINE * (line + 2)
            for first, last, text in runs(row):
                left, right = edges[first], edges[last + 1]
                if ruled and len(row) == count:
                    canvas.rect(left, y - 3, right - left, LINE)
                if len(row) == count and align == "centre":
                    canvas.drawCentredString((left + right) / 2, y, text)
                elif len(row) == count and align == "right" and re.fullmatch(r"[\d,.:' -]+", text):
                    canvas.drawRightString(right - 3, y, text)
                else:
                    canvas.drawString(left + 3, y, text)
        canvas.drawString(edges[-1] / 2, LINE, f"Page {start // page_rows + 1}")
        canvas.showPage()
    canvas.save()
    return Path(name)


WRITERS = {
    "csv": as_csv,
    "xlsx": as_xlsx,
    "ruled": lambda rows: as_pdf(rows, ruled=True),
    "centred": as_pdf,
    "flush": lambda rows: as_pdf(rows, align="right"),
}


def in_turn(names):
    """Each layout as CSV and in one other format, since a PDF is slow to read."""
    others = itertools.cycle(list(WRITERS)[1:])
    return [(name, form) for name in names for form in ("csv", next(others))]
