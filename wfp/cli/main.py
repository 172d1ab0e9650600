"""The `wfp` command."""

import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from wfp.errors import InputError

COMMANDS = [
    "demo",
    "init",
    "check",
    "forecast",
    "plan",
    "replan",
    "compare",
    "backtest",
    "schedule",
    "simulate",
    "staff",
    "dimension",
    "report",
]

app = typer.Typer(
    help="Plan a call centre's workforce: how many to recruit, when, and at what cost.",
    epilog="Example: wfp demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.callback()(lambda: None)
for name in COMMANDS:
    if find_spec(f"wfp.cli.{name}"):
        app.command(name)(getattr(import_module(f"wfp.cli.{name}"), name))


def main(arguments: list[str] | None = None) -> None:
    try:
        app(arguments, prog_name="wfp")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
