"""The bound from whole modules that must give splittable traffic room in every state."""

import numpy as np

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask, Bound, Network, sample_network
from netdesign_plugins.bounds.congestion import compile_congestion
from netdesign_plugins.bounds.lengths import compile_lengths
from netdesign_plugins.bounds.master import Master
from netdesign_plugins.bounds.prices import Pricing
from netdesign_plugins.bounds.relaxation import Metric
from netdesign_plugins.bounds.separation import Separation, bound_by_link_prices, is_swept, rounds_can_pay
from netdesign_plugins.features import RELAXATIONS

# States x nodes x arcs, and links, up to which the MIP gets past its root in about a minute.
_MOST_SIZE_FOR_COST, _MOST_LINKS_FOR_COST = 2e7, 600
_MOST_SIZE_FOR_UTILIZATION = 2e8  # higher, as nothing else sees that the links share one budget
# Of the time that is left. The first tree often gives nearly all of the bound, long before the ascent ends.
_LP_SHARE, _FIRST_TREE_SHARE, _ASCENT_SHARE, _LATER_ASCENT_SHARE = 0.3, 0.1, 0.6, 1 / 6
_ASCENT_ROUNDS = 500


class CapacityBound(Bound):
    """Whole modules, cards and chassis under cut-set and metric cuts for all states."""

    name = "capacity-bound"
    understands = RELAXATIONS
    priority = 50
    share = 0.8

    class Options(sdk.Options):
        keep_paths: bool = True
        """Use the fact that traffic on a path that survives a failure stays on it."""

    def declines(self, network: Network) -> str | None:
        if network.fixed_hardware:
            return "the hardware is fixed"
        return None if network.objective.counts_cost or _mip_fits(network) else "the network is too large"

    def prepare(self, network: Network) -> None:
        import scipy.optimize  # noqa: F401

        compile_lengths()
        if network.objective.counts_cost and is_swept(network):
            compile_congestion()
        if network.objective.counts_cost and _mip_fits(network):
            sample = sample_network()
            Pricing(sample, True).route(np.ones(sample.states.down.shape))

    def run(self, task: BackboneTask) -> None:
        if not task.network.objective.counts_cost:
            _relaxed(task, []).branch()
            return
        binding = bound_by_link_prices(task)
        for_the_lp = task.within(task.remaining * _LP_SHARE)
        if rounds_can_pay(for_the_lp) and not task.should_stop():
            binding += Separation(for_the_lp).run()
        if _mip_fits(task.network) and not task.should_stop():
            self._whole_counts(task, _relaxed(task, binding))

    def _whole_counts(self, task: BackboneTask, master: Master) -> None:
        network = task.network
        pricing = Pricing(network, self.options.keep_paths)
        pricing.route(np.ones((len(network.state_names), network.arcs)), task)  # shows if there are too many paths
        if pricing.keeps_paths:
            master.branch(task.remaining * _FIRST_TREE_SHARE)
            in_place = network.capacity(network.catalogue.least)
            master.add_prices(pricing.ascend(in_place, _ASCENT_ROUNDS, task.within(task.remaining * _ASCENT_SHARE)))
            master.relax()
        while (values := master.branch()) is not None and (pricing.keeps_paths or not master.checks_flows):
            # The optimum may not fit after all: prices that show this cut it off.
            for_the_ascent = task.within(task.remaining * _LATER_ASCENT_SHARE)
            master.add_prices(pricing.ascend(master.capacity(values), _ASCENT_ROUNDS, for_the_ascent))
            if not master.cuts(values, False):
                return


def _mip_fits(network: Network) -> bool:
    size = len(network.state_names) * len(network.nodes) * network.arcs
    if network.objective.counts_cost:
        return size <= _MOST_SIZE_FOR_COST and len(network.links) <= _MOST_LINKS_FOR_COST
    return size <= _MOST_SIZE_FOR_UTILIZATION


def _relaxed(task: BackboneTask, known: list[Metric]) -> Master:
    master = Master(task)
    master.add_metrics(known)
    master.add_cut_sets()
    master.relax()
    return master
