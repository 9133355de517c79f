"""Measure each target and print a table. Takes some minutes, and about 3 GB of disk."""

import argparse
import compileall
import math
import os
import platform
import random
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.compute as pc

import fleetrisk
from benchmarks import (
    accuracy,
    daily,
    damage,
    field_fit,
    pages,
    pdf_pages,
    plain_scipy,
    planning,
    simulated_fleet,
    zoning,
)
from benchmarks.measure import cost_of, median_of
from benchmarks.programme import Programme, step
from benchmarks.simulated_fleet import AS_OF, DAYS, MODELLED, TYPES
from fleetrisk import Fleet


def report(work, value, target, measured, *, at_least=False, unit=""):
    holds = value >= target if at_least else value <= target
    goal = f"{'≥' if at_least else '≤'} {target:g}{unit}"
    figure = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    print(
        f"| {work} | {goal} | {figure}{unit} | {'yes' if holds else 'NO'} | {measured} |",
        flush=True,
    )


def plain_seconds_per_part(programme):
    """On one part of each type, checking on the way that both give the same figures."""
    fleet, chance, seconds = Fleet(programme.store), random.Random(0), 0
    # The script knows of no revision, nor of any limit but the risk and one in cycles.
    numbers = [number for number in range(MODELLED) if number != simulated_fleet.REVISED]
    for number in numbers:
        entry = simulated_fleet.part_type(number)
        part = fleet.part(f"S{chance.randrange(programme.engines) * TYPES + number:07}")
        part["life_used"] += part["presumed_life"]
        pods = entry["inspection"].get("pod", {})
        looks = [(row["life_used"], pods[row["method"]]) for row in part["inspections"].to_pylist()]
        counters = (part[key] for key in ("life_used", "exchange_rate", "hours_per_day"))
        start = time.perf_counter()
        risk, _, hours = plain_scipy.assess_part(entry, *counters, looks)
        seconds += time.perf_counter() - start
        ours = pc.min(part["limits"]["hours"][:2]).as_py()
        if abs(risk - part["risk_per_efh"]) > 5e-3 * risk + 1e-16 or abs(hours - ours) > 1:
            sys.exit(f"The plain script disagrees on {part['serial']}: {risk}, {hours}")
    return seconds / len(numbers)


def throughput(large, small):
    floor, ingest = large.beside_floor(large.ingest)
    measured = f"{ingest.seconds:.1f} s; F {floor:.2f} s"
    report("Ingest of the usage file", ingest.seconds / floor, 3, measured, unit=" F")
    floor, assess = large.beside_floor(large.assess_afresh)
    measured = f"{assess.seconds:.1f} s; F {floor:.2f} s"
    report("Full `assess`", assess.seconds / floor, 10, measured, unit=" F")
    each = plain_seconds_per_part(large)
    ratio = each * large.engines * TYPES / assess.seconds
    measured = f"{each * 1000:.0f} ms a part, on one of each type"
    report("The same, against plain SciPy", ratio, 300, measured, at_least=True, unit=" times")

    whole = large.base.seconds + ingest.seconds + assess.seconds
    tenth = small.base.seconds + small.ingest().seconds + small.assess().seconds
    measured = f"{whole:.1f} s; {tenth:.1f} s (both ingests and `assess`)"
    report("Ten times the parts and rows", whole / tenth, 12, measured, unit=" times")
    return {"ingest of parts": large.base, "ingest of usage": ingest, "`assess`": assess}


def workers(large):
    (one, _), (two, cost) = (step("with_workers", large.store, AS_OF, count) for count in (1, 2))
    measured = f"{one['seconds']:.1f} s; {two['seconds']:.1f} s"
    measured += (
        f" (processor time in the workers {one['in_workers']:.0f} s; {two['in_workers']:.0f} s)"
    )
    ratio = one["seconds"] / two["seconds"]
    report("Two workers against one", ratio, 1.6, measured, at_least=True, unit=" times")
    return one, cost


def commands(large):
    bare = [sys.executable, "-c", "import duckdb"]
    for arguments in (["due", "--engine", "E0000123"], ["near-limit"], ["part", "S0004923"]):
        pairs = [(cost_of(*bare), large.run(*arguments)) for _ in range(7)]
        floor, command = (median_of(costs).seconds for costs in zip(*pairs, strict=True))
        measured = f"{command:.2f} s; {floor:.2f} s"
        report(
            f"`{arguments[0]}` against `import duckdb`", command / floor, 3, measured, unit=" times"
        )


def one_day(large, small):
    pairs = []
    for day in range(DAYS + 11, DAYS + 16):
        path = large.folder / f"day-{day}.csv"
        simulated_fleet.write_usage(path, large.engines, [day], day)
        pairs.append((large.run("ingest", path), small.run("ingest", path)))
    into_large, into_small = (median_of(costs).seconds for costs in zip(*pairs, strict=True))
    measured = f"{into_large:.2f} s; {into_small:.2f} s"
    report(
        "One day's file into 10 times the rows",
        into_large / into_small,
        1.5,
        measured,
        unit=" times",
    )


def plans(large, folder):
    fleet = planning.life_cut_fleet(folder / "cut")
    floor, (cost, plan) = step("floor", large.usage)[0], planning.plan_of(fleet)
    work = f"`plan` for {plan['affected_engines']} affected engines"
    report(work, cost.seconds / floor, 20, f"{cost.seconds:.1f} s; F {floor:.2f} s", unit=" F")
    ours, oldest = plan["comparison"]
    for title, gap, key, style in (
        ("days out of service", "gap", "grounded_days", "{:,} engine-days grounded"),
        ("risk", "risk_gap", "expected_failures", "{:.5f} expected failures"),
    ):
        measured = f"{style.format(ours[key])}; oldest first {style.format(oldest[key]).split()[0]}"
        value = math.inf if plan[gap] is None else 100 * plan[gap]
        report(f"Its gap in {title}", value, 1, measured, unit="%")

    ours, whole_year, monthly = planning.forecast_seconds(folder / "forecast")
    measured = f"{ours:.2f} s; {monthly:.1f} s by month, {whole_year:.1f} s for the year alone"
    report("Forecast, against surpyval", monthly / ours, 20, measured, at_least=True, unit=" times")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engines", type=int, default=25_000, help="40 parts and 400 rows each")
    parser.add_argument("--repeats", type=int, default=3, help="of what is measured in F")
    engines, repeats = vars(parser.parse_args()).values()
    # As installing would, whatever the environment says about writing bytecode.
    compileall.compile_dir(Path(fleetrisk.__file__).parent, quiet=1)
    print(f"{engines * TYPES:,} simulated parts and {engines * DAYS:,} usage rows;", end=" ")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | Target | Ratio | Holds | Measured |\n|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        large = Programme(Path(folder, "large"), engines, repeats)
        small = Programme(Path(folder, "small"), engines // 10)
        costs = throughput(large, small)
        one_worker, costs["with workers"] = workers(large)
        commands(large)
        pages.measure(large.store, report)
        costs |= daily.looking_ahead(report, large, costs["`assess`"])
        costs |= daily.job(report, large)
        daily.long_history(report, small, Path(folder, "decade"))
        costs["with studies"] = damage.in_the_fleet(report, large)
        zoning.measure(report, Path(folder), large.beside_floor)
        one_day(large, small)
        plans(large, Path(folder))
    peaks = {name: cost.peak_bytes / 1e9 for name, cost in costs.items()}
    measured = ", ".join(f"{name} {peak:.1f}" for name, peak in peaks.items())
    report("Peak memory of any one process", max(peaks.values()), 3, measured, unit=" GB")
    for kind, is_late in (("Weibull fit", False), ("The same, with late entry", True)):
        ours, theirs = field_fit.seconds_of_both(late_entry=is_late)
        measured = f"{ours:.3f} s; {theirs:.3f} s"
        report(
            f"{kind}, against surpyval", theirs / ours, 2, measured, at_least=True, unit=" times"
        )
    pdf_pages.measure(report)
    damage.beside_damocles(report)
    error, _, cases = accuracy.worst_error(300)
    report("Worst error against quadrature", 100 * error, 0.1, f"{cases:,} figures", unit="%")

    serial = (one_worker["before_partitions"] + one_worker["passing_on"]) / one_worker["seconds"]
    measured = f"{one_worker['before_partitions']:.1f} s before the partitions start,"
    measured += f" {one_worker['passing_on']:.1f} s after"
    report("The coordinator's share, with one worker", 100 * serial, 7, measured, unit="%")
    print()
    for count in (16, 64):
        print(
            f"Predicted for {count} workers: {1 / (serial + (1 - serial) / count):.1f} times one."
        )


if __name__ == "__main__":
    main()
