"""The command that serves the web pages."""

from pathlib import Path
from typing import Any

import click

from fleetrisk.cli import options
from fleetrisk.cli.console import Console
from fleetrisk.web.settings import Settings


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=8470, show_default=True, metavar="N")
@click.option(
    "--host",
    default=Settings.host,
    show_default=True,
    metavar="ADDRESS",
    help="Where to listen. Any but loopback needs --users.",
)
@click.option(
    "--allow-host",
    multiple=True,
    metavar="NAME",
    help="A name that browsers reach it by. Needs --users. May be repeated.",
)
@click.option(
    "--users",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Admit only the people in this file.",
)
@click.option("--add-user", metavar="NAME", help="Set a password in the --users file, and stop.")
@click.option(
    "--role",
    type=click.Choice(["reader", "writer"]),
    help="With --add-user. [default: the user's present role, else writer]",
)
@click.option("--allow-writes", is_flag=True, help="Let writers record work, upload and reassess.")
@click.option(
    "--max-upload",
    type=click.IntRange(1, 2000),
    default=Settings.max_upload,
    show_default=True,
    metavar="MB",
    help="The most that one upload may hold.",
)
@options.store
@options.wait
def serve(add_user: str | None, role: str | None, **arguments: Any) -> None:
    """Serve the web pages and the JSON API."""
    fleet = Console(arguments).fleet()
    if add_user is not None:
        _add_user(arguments["users"], add_user, role)
        return
    if role:
        raise click.UsageError("--role needs --add-user NAME.")
    settings = Settings(**arguments)
    from fleetrisk.web.background import finish
    from fleetrisk.web.server import listen

    server, address = listen(fleet, settings)
    mode = "with writing on" if settings.allow_writes else "read-only"
    click.echo(f"Serving {fleet.path}, {mode}, at {address} (Ctrl-C stops it)", err=True)
    server.run()
    finish(lambda: click.echo("Finishing work in hand. Ctrl-C again abandons it.", err=True))


def _add_user(file: Path | None, name: str, role: str | None) -> None:
    from fleetrisk.web.users import SHORTEST_PASSWORD, add_user, read_users

    if file is None:
        raise click.UsageError("--add-user needs --users FILE.")
    prompt = f"Password for {name} (at least {SHORTEST_PASSWORD} characters)"
    password = click.prompt(prompt, hide_input=True, confirmation_prompt=True, err=True)
    add_user(file, name, password, role)
    click.echo(f"{name} is in {file}, as a {read_users(file)[name].role}.")
