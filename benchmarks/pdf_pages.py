"""The time to read one tall page of a PDF, against its rows. `python -m benchmarks.pdf_pages`"""

import sys
import tempfile
import time
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

from fleetrisk.intake.formats.opening import sheets_of

FEW, MANY = 200, 800
HEADER = ["Description", "P/N", "S/N", "TSN", "CSN", "Life Limit", "Cycles Remaining"]
ROW_HEIGHT, COLUMN_WIDTH = 11, 100


def tall_page(path, parts, is_ruled):
    rows = [HEADER]
    rows += [
        ["Disc", "3301-01", f"SX{n:04}", "21930", "14620", "30000", "15380"] for n in range(parts)
    ]
    lefts = [40 + COLUMN_WIDTH * place for place in range(len(HEADER) + 1)]
    tops = [40 + ROW_HEIGHT * line for line in range(len(rows), -1, -1)]
    canvas = Canvas(str(path), pagesize=(lefts[-1] + 40, tops[0] + 40))
    canvas.setFont("Helvetica", 7)
    for top, row in zip(tops, rows, strict=False):
        for left, text in zip(lefts, row, strict=False):
            canvas.drawString(left + 3, top - 8, text)
    if is_ruled:
        canvas.grid(lefts, tops)
    canvas.save()
    return rows


def seconds_to_read(path, parts, is_ruled):
    rows, times = tall_page(path, parts, is_ruled), []
    for _ in range(3):
        start = time.process_time()
        (sheet,) = sheets_of(path, None, [])
        times.append(time.process_time() - start)
    if sheet.rows() != rows:
        sys.exit(f"The page of {parts} rows was misread.")
    return min(times)


def measure(report):
    with tempfile.TemporaryDirectory() as folder:
        for kind, is_ruled in (("A ruled", True), ("An unruled", False)):
            few, many = (
                seconds_to_read(Path(folder, "tall.pdf"), n, is_ruled) for n in (FEW, MANY)
            )
            work = f"{kind} PDF page of {MANY} rows, against one of {FEW}"
            report(work, many / few, 5, f"{many:.2f} s; {few:.2f} s", unit=" times")


if __name__ == "__main__":
    from benchmarks.__main__ import report

    measure(report)
