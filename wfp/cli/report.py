"""`wfp report`."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan.json.")],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Where results go. By default beside PLAN.")
    ] = None,
) -> None:
    """Rebuild the page, workbook and CSVs of a stored plan, without solving again.

    Example: wfp report reports/plan.json --out board
    """
    from wfp.planning.stored import load_plan
    from wfp.report.terminal import summary
    from wfp.report.write import write_report

    stored = load_plan(plan)
    files = write_report(stored, out or (plan if plan.is_dir() else plan.parent))
    print(f"{summary(stored)}\n\nReport: {files[0]}")
