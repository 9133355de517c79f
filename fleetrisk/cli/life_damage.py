"""The `life` commands for damage tolerance."""

from typing import Any

import click

from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.cli.life_commands import choice, command, library, number


def _soft_time(name: str, console: Console, arguments: dict[str, Any]) -> Any:
    if "part_type" in arguments:
        if arguments.keys() & {"shape", "scale"}:
            raise click.UsageError("--part-type takes the store's visits, not --shape or --scale.")
        return console.fleet().life_soft_time(**arguments)
    if "study" not in arguments or arguments.keys() & {"feature", "run"}:
        raise click.UsageError("Give a STUDY or --part-type. --feature and --run need the second.")
    return library(name, console, arguments)


damage = command(
    "damage",
    "The risk of fracture from anomalies, at holes or in zones.\n\nSTUDY is a TOML file; 'fleetrisk"
    " life example holes' prints one. The cluster's options are for --monte-carlo.",
    click.argument("study"),
    click.option("--sensitivities", is_flag=True, help="Show how the risk moves with each input."),
    number("--monte-carlo", "Check the result with this many samples, such as 20000.", "", int),
    number("--seed", "Of the samples.", 0, int),
    number("--confidence", "Of their interval.", 0.95),
    options.computing,
    click.option("--name", help="Print the study as a catalogue feature of this name."),
    click.option("--plot-section", metavar="FILE", help="Draw a model's section, zone by zone."),
)
soft_time = command(
    "soft-time",
    "The longest soft time that meets a study's target.\n\nWith --part-type the shop visits are the"
    " store's, and STUDY defaults to the catalogue's.",
    click.argument("study", required=False),
    click.option("--part-type", help="Take the intervals between this part type's shop visits."),
    click.option("--feature", help="Which of the part type's studies, if it has several."),
    number("--shape", "Assume Weibull intervals of this slope.", ""),
    number("--scale", "And this characteristic length, in flights.", ""),
    number("--target", "Risk in the service life.", "the study's"),
    options.run,
    options.store,
    call=_soft_time,
)
growth = command(
    "growth",
    "The growth curve of one crack in a study.",
    click.argument("study"),
    number("--size", "Its depth or radius at the start, in the study's unit of length."),
    click.option("--place", help="A zone, or 'HOLE: LOCATION'. [default: where it fails soonest]"),
)
paris = command(
    "paris",
    "Fit Paris' constants and their scatter to measured growth.\n\nFILE has the columns specimen,"
    " cycles and length. A through crack's length is half of its whole.",
    click.argument("data", metavar="FILE"),
    number("--stress-range", "Of each cycle, on the uncracked section."),
    number("--ratio", "Least stress over greatest.", 0),
    choice("--crack", "through edge", "In the middle of the plate, or from its edge."),
    number("--width", "Of the plate.", "far wider than the crack"),
    number("--geometry", "A further factor on the stress intensity.", 1),
    choice("--units", "SI inch-ksi", "mm and MPa, or in and ksi."),
    number("--initial-length", "At 0 cycles.", "start from the first reading"),
    number("--final-length", "Give the life to this length.", "the longest that all reached"),
    number("--cycle-unit", "The cycles that 1 in the file stands for.", 1),
    *(
        click.option(f"--{name}-column", metavar="HEADING", help=f"If it is not headed {name}.")
        for name in ("specimen", "cycles", "length")
    ),
    click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="The file's decimal mark."
    ),
)
calibrate = command(
    "calibrate",
    "Run an FAA circular's test case, and compare it with the accepted bands.",
    click.argument("case", type=click.Choice(["ac-33.70-2", "ac-33.14-1"])),
    click.option(
        "--data", metavar="DIR", help="The folder with ac3314_anomalies.json and ac3314_pod.json."
    ),
)


@click.command()
@click.argument("name", type=click.Choice(["holes", "zones", "model", "ac-33.70-2"]))
@click.option("--output", "-o", metavar="FILE", help="Write the study here.")
def example(name: str, output: str | None) -> None:
    """Print a ready study for 'life damage'."""
    console = Console({"output": output, "form": "table"})
    text = library("example", console, {"name": name})["study"]
    console.show(text, text.splitlines)


COMMANDS = (damage, soft_time, calibrate, growth, paris, example)
