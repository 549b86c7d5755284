"""The end of a `plan` run, asked for or not: saving, the summary and the exit status."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from typing import TYPE_CHECKING, NoReturn

from netdesign.activity import busy_with
from netdesign.cli.saving import Destination
from netdesign.cli.streams import Forgiving
from netdesign.cli.summary import print_plan
from netdesign.cli.terminal import Exit, note, say
from netdesign.interrupts import STOP_SIGNALS, counting_signals

if TYPE_CHECKING:
    from netdesign.plan import Plan


@contextmanager
def answering_signals(result: str) -> Iterator[None]:
    """A signal is a request to stop, and is answered at once. `result` names what is kept."""

    def acknowledge(count: int) -> None:
        text = f"stopping, and keeping the best {result} so far" if count == 1 else "still stopping; one moment"
        with suppress(OSError):  # `print` cannot be called from inside itself
            os.write(2, ("\n" * os.isatty(2) + f"note: {text}\n").encode())

    with counting_signals(STOP_SIGNALS) as interrupts:
        interrupts.acknowledge = acknowledge
        yield


@contextmanager
def guarded(destination: Destination) -> Iterator[None]:
    """From the solve until the plan is saved."""
    with answering_signals("plan"):
        try:
            yield
        finally:
            destination.mention_checkpoint()


def conclude(result: "Plan", destination: Destination, before_telling: Callable[[], None]) -> NoReturn:
    """Save first, then tell. A run without a result leaves the output file as it was."""
    status = _exit_status(result)
    worth_saving = status == Exit.DONE and destination.output is not None
    designed = result
    if status == Exit.INTERRUPTED:
        if result.backbone and not result.backbone.found:
            designed = result.model_copy(update={"backbone": None})
        worth_saving = any(phase and phase.found for phase in (result.access, result.backbone))
    busy_with("saving the plan")
    saved = destination.save(designed) if worth_saving else None
    before_telling()
    if saved or not worth_saving:
        destination.remove_checkpoint()
    with redirect_stdout(Forgiving(sys.stdout)) if saved else nullcontext():
        print_plan(result)
        if saved:
            say()
            say(f"Verified and saved: {saved}")
        elif status == Exit.DONE and not worth_saving:
            say()
            say("Verified. Add -o FILE to save the plan.")
        print(end="", flush=True)
    if worth_saving and not saved:
        raise SystemExit(Exit.FAULT)
    if saved and destination.output not in (None, saved):
        note(f"the plan is saved as {saved.absolute()} instead")
        raise SystemExit(Exit.BAD_INPUT if status == Exit.DONE else status)
    raise SystemExit(status)


def _exit_status(result: "Plan") -> Exit:
    last = result.backbone or result.access
    assert last is not None
    if last.interrupted:
        return Exit.INTERRUPTED
    return Exit.DONE if last.found else Exit.INFEASIBLE if last.status == "infeasible" else Exit.NO_PLAN
