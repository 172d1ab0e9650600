"""The options and habits that all commands share."""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from wfp.errors import InputError
from wfp.progress import Progress

ConfigArgument = Annotated[Path, typer.Argument(metavar="CONFIG", help="A wfp.toml, or the folder that holds it.")]
FilesArgument = Annotated[list[str], typer.Argument(metavar="FILE", help="Files, folders or patterns.")]
OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Where results go. By default reports/ beside CONFIG.")
]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting for this run. Repeatable.")
]
HolidaysOption = Annotated[
    str | None, typer.Option("--holidays", metavar="CODE", help="Public holidays, like NL or CA-BC.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]
JobsOption = Annotated[int | None, typer.Option("--jobs", metavar="N", help="Processes. By default one for each core.")]
ClusterOption = Annotated[
    str | None, typer.Option("--cluster", metavar="ADDRESS", help='Run on this Dask scheduler, or on a "local" one.')
]
DEFAULT_CONFIG = Path("wfp.toml")
WORKBOOKS = (".xlsx", ".xls", ".ods")
EXPORTS = (".csv", ".tsv", ".gz", ".zip", ".parquet", *WORKBOOKS)


def parse_changes(pairs: list[str] | None, option: str = "--set") -> dict[str, str]:
    """The KEY=VALUE pairs of an option. The value is all that follows the first equals sign."""
    changes = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f'{option} "{pair}" has no value. Write KEY=VALUE, like recruiting.cap=20.')
        changes[key.strip()] = value
    return changes


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False, default=str))


def print_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        print(f"Note: {notice}", file=sys.stderr)


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """One bar for each step on standard error; where that is no terminal, one line."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.TimeElapsedColumn()
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as display:
        tasks: dict[str, bars.TaskID] = {}

        def report(step: str, done: int, total: int) -> None:
            if step not in tasks:
                tasks[step] = display.add_task(step)
                if not console.is_terminal:
                    print(f"{step}...", file=sys.stderr)
            display.update(tasks[step], completed=done, total=total)

        yield report


def results_folder(config: Path, out: Path | None) -> Path:
    """Called before the work starts, so that a slip in --out does not cost the whole run."""
    if config.suffix.lower() in EXPORTS and config.is_file():
        raise InputError(f"{config} is data, and a wfp.toml is needed here. Make one with `wfp init {config}`.")
    return usable_folder(out or (config if config.is_dir() else config.parent) / "reports", "--out")


def usable_folder(folder: Path, option: str) -> Path:
    for path in (folder, *folder.parents):
        if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises where it may not look.
            raise InputError(f"{path} is a file, where a folder is needed. Name a folder with {option}.")
    return folder


def check_csv_out(out: Path | None) -> None:
    if out and os.path.isdir(out):  # noqa: PTH112 - Path.is_dir raises where it may not look.
        raise InputError(f"{out} is a folder, where a file is needed. Name one with --out, like {out / 'table.csv'}.")
    if out and out.suffix.lower() in WORKBOOKS:
        raise InputError(f"--out {out}: the table is a CSV, which Excel also opens. Use {out.with_suffix('.csv')}.")


def deliver(result: Any, folder: Path, as_json: bool) -> None:
    """Write a result's files, and print it or its summary."""
    from wfp.report.terminal import summary
    from wfp.report.write import write_report

    page = write_report(result, folder)[0]
    print_notices(result.notices)
    if as_json:
        print_json(result.model_dump(mode="json"))
    else:
        print(f"{summary(result)}\n\nReport: {page}")
