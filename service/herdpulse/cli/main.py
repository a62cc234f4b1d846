"""The entry point: finds the command, runs it, and reports a user's mistake in one line."""

import os
import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from herdpulse.errors import HerdpulseError

COMMANDS = {
    "demo": "demo",
    "serve": "serve",
    "migrate": "migrate",
    "doctor": "doctor",
    "backup": "backup",
    "restore": "restore",
    "farm": "farm",
    "cow": "cow",
    "key": "key",
    "endpoint": "endpoint",
    "model": "model",
    "weights": "weights",
    "import": "imports",
    "produce": "produce",
    "simulate": "simulate",
    "export": "export",
    "analyse": "analyse",
    "evaluate": "evaluate",
    "segment": "segment",
    "fit": "fit",
}
"""Each command's module in this package. The module's `app` is a `typer.Typer`."""


class _LazyCommands(TyperGroup):
    """Imports only the command that runs, so that a quick one need not load the whole service."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            return None
        command = typer.main.get_command(import_module(f"herdpulse.cli.{COMMANDS[cmd_name]}").app)
        command.name = cmd_name
        return command


app = typer.Typer(cls=_LazyCommands, add_completion=False, pretty_exceptions_enable=False)


@app.callback(invoke_without_command=True, no_args_is_help=True)
def _herdpulse(
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Real-time monitoring of dairy herds from barn position tags."""
    if show_version:
        typer.echo(version("herdpulse"))
        raise typer.Exit


def main() -> None:
    """Run the command named on the command line."""
    try:
        app(prog_name="herdpulse")
    except HerdpulseError as error:
        sys.exit(f"herdpulse: {error}")
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Keep the final flush from complaining.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
