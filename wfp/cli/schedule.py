"""wfp schedule"""

from wfp.cli import common


def schedule(
    config: common.ConfigArgument = common.DEFAULT_CONFIG,
    out: common.OutOption = None,
    changes: common.SetOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """A week's shifts in whole people, with their breaks.

    Example: wfp schedule wfp.toml --set schedule.time_limit=10s
    """
    from wfp.inputs.settings import load_config
    from wfp.planning.schedule import schedule as run
    from wfp.report.terminal import summary
    from wfp.report.write import write_report

    settings = load_config(config, common.parse_changes(changes))
    with common.progress_bars() as progress:
        result = run(settings, progress=progress)
        progress("Writing the schedule", 0, 1)
        page = write_report(result, out or settings.folder / "reports")[0]
    common.print_notices(result.notices)
    if as_json:
        common.print_json(result.model_dump(mode="json"))
    else:
        print(f"{summary(result)}\n\nThe schedule is in {page}, with a workbook and CSVs beside it.")
