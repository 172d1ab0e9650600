"""An open workforce planner for call centres.

The names in `__all__` are the public interface, with the fields and methods of what they return. Every module is
private. Each name is imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wfp.errors import InputError
    from wfp.planning.backtest import backtest
    from wfp.planning.compare import compare
    from wfp.planning.dimension import dimension
    from wfp.planning.forecast import forecast
    from wfp.planning.init import init
    from wfp.planning.plan import plan
    from wfp.planning.record import Plan
    from wfp.planning.replan import replan
    from wfp.planning.schedule import schedule
    from wfp.planning.simulate import simulate
    from wfp.planning.staff import staff
    from wfp.planning.stored import load_plan
    from wfp.planning.textbook import solve_hiring
    from wfp.report.terminal import summary
    from wfp.report.write import write_report
    from wfp.simulation.queue import simulate_queue

__all__ = [
    "InputError",
    "Plan",
    "backtest",
    "compare",
    "dimension",
    "forecast",
    "init",
    "load_plan",
    "plan",
    "replan",
    "schedule",
    "simulate",
    "simulate_queue",
    "solve_hiring",
    "staff",
    "summary",
    "write_report",
]

_ELSEWHERE = {
    "InputError": "errors",
    "Plan": "planning.record",
    "load_plan": "planning.stored",
    "simulate_queue": "simulation.queue",
    "solve_hiring": "planning.textbook",
    "summary": "report.terminal",
    "write_report": "report.write",
}
"""The others each have a module of their own name in `planning`."""


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'wfp' has no attribute {name!r}")
    return getattr(import_module(f"wfp.{_ELSEWHERE.get(name, f'planning.{name}')}"), name)


def __dir__() -> list[str]:
    return __all__
