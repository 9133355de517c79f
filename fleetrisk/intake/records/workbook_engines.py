"""--set engine= names one engine, and a workbook may give each of several engines a sheet."""

from contextlib import suppress

from fleetrisk.errors import listed
from fleetrisk.intake.layout.stations import station_in
from fleetrisk.intake.layout.table import Table
from fleetrisk.intake.layout.tables import find_tables
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import Profile
from fleetrisk.intake.records.profiled import profiled_tables
from fleetrisk.intake.sheet import Sheet, Unreadable


def refuse_one_name_for_workbook(
    sheets: list[Sheet], options: Options, profile: Profile | None
) -> None:
    if "engine" not in options.set or len(sheets) < 2:
        return
    tables = [table for sheet in sheets for table in _tables_of_parts(sheet, options, profile)]
    # A sheet that names no engine is of the one that --set gives.
    engines = {
        engine for table in tables for engine in table.title.by_engine() or [options.set["engine"]]
    }
    stations = {table.title.station() or station_in(table.sheet.name or "") for table in tables}
    positions = {f"position {station}" for station in stations if station}
    for found in (engines, positions):
        if len(found) > 1 and len({table.sheet.name for table in tables}) > 1:
            raise Unreadable(
                f"--set gives one engine, but its sheets have parts of {listed(sorted(found))}",
                "leave out --set engine=, and write ESN and the engine's serial at the top of each"
                " sheet that lacks them",
                None,
                "engine",
            )


def _tables_of_parts(sheet: Sheet, options: Options, profile: Profile | None) -> list[Table]:
    # What is wrong with a sheet is reported when its records are read.
    with suppress(Unreadable):
        if profile:
            tables, _ = profiled_tables(sheet, profile, profile.applied_to(options))
        else:
            tables = find_tables(sheet, options)
        return [table for table in tables if table.layout.kind == "parts"]
    return []
