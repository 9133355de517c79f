"""How a `life` command is made. An option that is left out takes the library's default."""

from collections.abc import Callable
from typing import Any

import click

from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.reports import life as reports
from fleetrisk.reports.text import printable

Option = options.Decorator[Any]


class _TakesLists(click.Command):
    """Reads `--failed 1 2` as `--failed 1 --failed 2`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        lists = {p.opts[0] for p in self.params if isinstance(p, click.Option) and p.multiple}
        spread: list[str] = []
        flag = None
        for word in args:
            if word.startswith("--") or word in ("-o", "-h"):
                flag = word if word in lists else None
            elif flag and spread[-1] != flag:
                spread.append(flag)
            spread.append(word)
        return super().parse_args(ctx, spread)


def number(flag: str, text: str, default: object = None, kind: type = float) -> Option:
    """Required, unless it has a default to show. An empty default shows none."""
    shown = f"{text} [default: {default}]" if default not in (None, "") else text
    return click.option(flag, type=kind, metavar="N", required=default is None, help=shown)


def numbers(flag: str, text: str, *, required: bool = False) -> Option:
    return click.option(
        flag, type=float, multiple=True, metavar="N...", required=required, help=text
    )


def choice(flag: str, choices: str, text: str, *name: str) -> Option:
    default = choices.split()[0]
    return click.option(
        flag, *name, type=click.Choice(choices.split()), help=f"{text} [default: {default}]"
    )


def library(name: str, console: Console, arguments: dict[str, Any]) -> Any:
    from fleetrisk import life as methods

    return getattr(methods, name.replace("-", "_"))(**arguments)


def command(
    name: str, text: str, *decorators: Option, call: Callable[..., Any] = library
) -> click.Command:
    def run(**arguments: Any) -> None:
        console = Console(arguments)
        given = {key: value for key, value in arguments.items() if value not in (None, ())}
        if "equations" in given:
            given["form"] = given.pop("equations")
        result = call(name, console, given)
        for warning in result.get("warnings", ()):
            click.echo(f"Warning: {printable(warning)}", err=True)
        console.show(result, lambda: reports.lines(name, result))

    plot = click.option("--plot", metavar="FILE", help="Draw the chart, as .png, .svg or .pdf.")
    return click.command(name, cls=_TakesLists, help=text)(
        options.together(*decorators, plot, options.output)(run)
    )
