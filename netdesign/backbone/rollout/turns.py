"""How a thread shares its time between the ordinary searches and that for safe roll-outs."""

from collections.abc import Callable

from netdesign.backbone.rollout.relaxation import is_solved_without_the_rule
from netdesign.backbone.task import BackboneTask

Worker = Callable[[BackboneTask], None]

_FIRST_TURN = 0.05  # seconds; turns double from there
_LONGEST_TURN = 1 / 12  # of the time limit
_PATIENCE = 0.005  # seconds for each pair of arcs: one second for seven links


def in_turns(*workers: Worker) -> Worker:
    """Each builds on the plans of the others, and on the hardware of those that were refused."""
    turn = _FIRST_TURN

    def run(task: BackboneTask) -> None:
        nonlocal turn
        while not task.should_stop() and not _settled(task):
            began = task.elapsed
            allowance = min(turn, max(task.remaining / len(workers), _FIRST_TURN))
            for worker in workers:
                worker(task.within(allowance))
            if task.elapsed - began < allowance / 100:  # none has anything to try
                return
            turn = min(2 * turn, max(_LONGEST_TURN * task._shared.limit, _FIRST_TURN))

    return run


def _settled(task: BackboneTask) -> bool:
    """Once the problem without the rule is solved, no proof can end the search, so a long wait for a gain does."""
    improved_at = task._shared.improved_at
    waited = task.elapsed - improved_at > max(_PATIENCE * task.network.arcs**2, improved_at)
    return waited and task.best is not None and is_solved_without_the_rule(task)
