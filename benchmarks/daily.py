"""The work of every day, at full size: the job itself, a what-if and the forecast."""

import datetime as dt
import itertools

from benchmarks import simulated_fleet
from benchmarks.programme import Programme
from benchmarks.simulated_fleet import AS_OF, DAYS


def bytes_in(folder):
    """A file with several names counts once."""
    stats = (path.stat() for path in folder.rglob("*") if path.is_file())
    return sum({stat.st_ino: stat.st_size for stat in stats}.values())


def looking_ahead(report, large, assess):
    what_if = large.run("what-if", "--set", "Type 03", "life_limit", 8000)
    measured = f"{what_if.seconds:.1f} s; {assess.seconds:.1f} s"
    report(
        "What-if on one part type, against `assess`",
        what_if.seconds / assess.seconds,
        0.2,
        measured,
    )
    floor, years = large.beside_floor(lambda: large.run("fleet", "--years", 1))
    measured = f"{years.seconds:.1f} s; F {floor:.2f} s"
    report("`fleet --years 1`", years.seconds / floor, 5, measured, unit=" F")
    return {"what-if": what_if, "forecast": years}


def job(report, large):
    inbox, days, added = large.folder / "inbox", itertools.count(1), []
    inbox.mkdir()

    def one_day():
        day, before = next(days), bytes_in(large.store)
        simulated_fleet.write_usage(inbox / f"{day}.csv", large.engines, [DAYS + day], day)
        cost = large.run("daily", inbox, "--as-of", AS_OF + dt.timedelta(day))
        added.append(bytes_in(large.store) - before)
        return cost

    floor, cost = large.beside_floor(one_day)
    measured = f"{cost.seconds:.1f} s; F {floor:.2f} s"
    report("`daily`, whole, with one day's file", cost.seconds / floor, 15, measured, unit=" F")
    reports = bytes_in(large.store / "reports") / len(added)
    measured = f"of which the reports {reports / 1e6:.0f} MB"
    report("Disk added by one day's run and reports", max(added) / 1e6, 200, measured, unit=" MB")
    return {"`daily`": cost}


def long_history(report, small, folder):
    """Each is the second assessment of its store, as a daily one is."""
    decade = Programme(folder, small.engines, days=10 * DAYS)
    decade.ingest()
    decade.assess()
    ten, one = decade.assess().seconds, small.assess().seconds
    work = f"Ten years of history against one ({small.engines * simulated_fleet.TYPES:,} parts)"
    report(work, ten / one, 1.4, f"{ten:.1f} s; {one:.1f} s", unit=" times")
