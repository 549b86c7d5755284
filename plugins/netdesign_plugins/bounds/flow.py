"""The flow bound on utilization."""

import numpy as np

from netdesign.sdk.backbone import BackboneCertificate, BackboneTask, Bound, Network
from netdesign_plugins.bounds.congestion import compile_congestion
from netdesign_plugins.bounds.sweeps import Sweeps
from netdesign_plugins.bounds.worst_state import WorstState
from netdesign_plugins.features import RELAXATIONS

# An early bound, rounded up, could end a small solve with only a part of the flow bound certified.
_SILENCE = 0.2


class FlowBound(Bound):
    """Splittable flows in each state, the worst first; and the largest demand, which one path must carry."""

    name = "flow-bound"
    understands = RELAXATIONS
    priority = 2000  # first: it is quick, and gives the plan a certificate however the proof ends
    share = 0.5

    def declines(self, network: Network) -> str | None:
        return None if network.objective.counts_utilization else "it bounds utilization only"

    def prepare(self, network: Network) -> None:
        import scipy.optimize  # noqa: F401

        compile_congestion()

    def run(self, task: BackboneTask) -> None:
        weights, sweeps = task.network.groups.weight, Sweeps(task)
        groups = {group: WorstState(task, group, sweeps) for group in np.flatnonzero(weights).tolist()}
        busy = [own.steps() for own in groups.values()]
        certified, silent_until = 0.0, task.elapsed + _SILENCE
        while busy:  # the groups take turns
            busy = [steps for steps in busy if next(steps, "done") != "done"]
            if task.should_stop():
                busy = []
            bound = float(sum(weights[group] * own.bound for group, own in groups.items()))
            if bound > certified and (not busy or task.elapsed > silent_until):
                evidence = tuple(own.evidence for own in groups.values() if own.evidence)
                task.certify(BackboneCertificate(bound=bound, load_groups=evidence))
                certified = bound
