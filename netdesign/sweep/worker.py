"""One run of a sweep. `main` answers each line of JSON on standard input with one on standard output."""

import json
import os
import sys
import threading
from contextlib import suppress
from functools import cache
from queue import SimpleQueue
from typing import Any, NamedTuple

from netdesign.errors import InputError, NetdesignError
from netdesign.scenario import build_scenario
from netdesign.scenario.growth import grown


class Answer(NamedTuple):
    plan: str | None = None
    """The plan file's text."""
    error: str | None = None
    bad_input: bool = False


def plan_variant(order: dict[str, Any]) -> Answer:
    from netdesign.api.planning import solve

    settings = dict(order["settings"])
    try:
        _warm_up()
        plan = solve(grown(build_scenario(json.loads(order["scenario"])), settings.pop("growth")), **settings)
    except NetdesignError as error:
        return Answer(error=str(error).replace("\n", "; "), bad_input=isinstance(error, InputError))
    except Exception as error:
        return Answer(error=f"internal fault: {type(error).__name__}: {error}")
    if any(phase and phase.interrupted for phase in (plan.access, plan.backbone)):
        return Answer(error="its worker was interrupted")
    return Answer(plan.model_dump_json(indent=1, exclude_none=True) + "\n")


@cache
def _warm_up() -> None:
    """A worker's first run must not spend its time limit on loading libraries, and so look worse than the others."""
    from netdesign.api.planning import solve
    from netdesign.backbone.result.finishing import sample_network

    solve(sample_network().scenario, threads=1, work_limit=0.01, gap=1)


def main() -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a plugin or a solver prints must not pass for an answer
    orders: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders,), daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            print(json.dumps(plan_variant(json.loads(orders.get()))), file=answers, flush=True)
    os._exit(0)  # a solver's thread that was left behind could crash the interpreter's shutdown


def _listen(orders: SimpleQueue[str]) -> None:
    """Pass the orders on, and end the process, even in mid-run, when they end.

    The system closes the sweep's end of the pipe however the sweep dies, so this holds for a kill too.
    """
    for line in sys.stdin:
        orders.put(line)
    os._exit(0)
