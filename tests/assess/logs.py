"""The headers and helpers of the tests of logs."""

AS_OF = "2026-06-30"
CATALOGUE = """
[[part_type]]
name = "Disc"
part_numbers = ["D"]
life_limit = 20000
[part_type.inspection]
method = "ECI"
soft_time = 1500
"""
PARTS = "date,part_number,serial,csn,tsn,engine,module_serial,csli,life_used\n"
MOVES = (
    "date,action,part_number,serial,engine,csn,tsn,module_serial,aircraft,engine_csn,reference\n"
)
INSPECTIONS = "date,part_number,serial,method,result,csn,tsn,findings,reference\n"
USAGE = "date,engine,hours,cycles\n"
READINGS = "date,engine,tsn,csn\n"


def rows(header, *lines):
    """A CSV file, in which a line may leave out its last cells."""
    width = header.count(",")
    return header + "".join(line + "," * (width - line.count(",")) + "\n" for line in lines)


def daily(engine, first=1, last=30):
    """Two cycles and three hours on each of these days of June."""
    return [f"2026-06-{day:02},{engine},3,2" for day in range(first, last + 1)]


def findings(ledger, serial=None):
    found = ledger.fleet.check().to_pylist()
    return sorted(row["finding"] for row in found if serial in (None, row["serial"]))
