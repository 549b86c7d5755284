"""The range of the weights, and the weights that a run starts from."""

import numpy as np

from netdesign.sdk.backbone import Network
from netdesign_plugins.methods.annealing.moves_kernel import Rules
from netdesign_plugins.resource_prices import capacity_prices

_HIGHEST_ECMP = 60  # small weights tie often, which is how ECMP splits traffic
_HIGHEST_SINGLE_PATH = 65534  # large ones seldom do
_HIGHEST_BESIDE_TODAY = 1000  # for single paths, where some of today's weights stay
_ABOVE_TODAY = 4  # times today's largest weight, which is enough to empty a link
_WEIGHT_RATIO = 500  # of the highest weight to the lowest, as the smallest ones tie often

_HEADROOM = 5  # the highest weight over the mean start weight
_FIRST_BIAS, _FIRST_SPREAD = 0.8, 1.1  # the first run, which may be the only one, starts close to the prices
_SPREAD = 2  # later ones multiply each weight by up to this
_TIE_BREAKING = 1.002  # enough to part equal paths, too little to prefer a longer one
_NARROWEST = 0.02  # of the widest link's capacity: narrower links get no higher start weight
_CHEAPEST, _DEAREST = 0.1, 10  # of the median price: likewise


def highest_weight(network: Network) -> float:
    """The largest weight that a move sets."""
    if network.max_changes is not None or (network.pinned & ~network.drained).any():
        return highest_beside_today(network)
    return min(network.weight_scale, _HIGHEST_ECMP if network.ecmp else _HIGHEST_SINGLE_PATH)


def highest_beside_today(network: Network) -> float:
    """The same, where some of today's weights are to stay."""
    today = network.undrained(network.today).max()
    wanted = max(_ABOVE_TODAY * today, _HIGHEST_ECMP if network.ecmp else _HIGHEST_BESIDE_TODAY)
    return min(network.max_weight, wanted)


def move_rules(network: Network, highest: float, focus: float) -> Rules:
    possible = network.built(network.catalogue.most)  # [link]
    optional = possible & ~network.always_built
    movable = possible & (optional | ~network.pinned)
    return Rules(
        movable=np.flatnonzero(np.repeat(movable, 2)),
        optional=optional,
        pinned=network.pinned,
        today=network.today.astype(float),
        max_changes=-1 if network.max_changes is None else network.max_changes,
        lowest=1.0 + (highest // _WEIGHT_RATIO if network.free_weights else 0),
        highest=float(highest),
        one_weight=network.one_weight,
        ecmp=network.ecmp,
        focus=focus,
    )


def random_weights(network: Network, rules: Rules, rng: np.random.Generator, first_run: bool) -> np.ndarray:
    """[arc]: legal weights for a fresh run, with every possible link open."""
    bias = _bias(network, _FIRST_BIAS if first_run else rng.random())
    weights = bias * rng.uniform(1, _FIRST_SPREAD if first_run else _SPREAD, network.arcs)
    scaled = weights * rules.highest / _HEADROOM / weights.mean()
    return _legal(network, rules, scaled + rng.random(network.arcs))


def direct_weights(network: Network, rules: Rules, rng: np.random.Generator) -> np.ndarray:
    """[arc]: legal weights that give the fastest paths or, if no delay is limited, those of the fewest hops."""
    by_delay = np.isfinite(network.traffic.max_delay).any() and network.graph.delay.any()
    lengths = network.graph.delay if by_delay else np.ones(network.arcs)
    lengths = lengths * rng.uniform(1, _TIE_BREAKING, network.arcs)
    return _legal(network, rules, lengths * rules.highest / lengths.max())


def _legal(network: Network, rules: Rules, wanted: np.ndarray) -> np.ndarray:
    weights = np.clip(np.rint(wanted), rules.lowest, rules.highest)
    keep = np.repeat(network.pinned, 2)
    if rules.max_changes >= 0:
        keep |= network.today > 0
    kept = np.where(np.repeat(network.drained, 2), network.today, np.minimum(network.today, rules.highest))
    weights[keep] = kept[keep]
    weights[1::2] = np.where(network.one_weight, weights[::2], weights[1::2])
    weights[~np.repeat(network.built(network.catalogue.most), 2)] = np.inf
    return weights


def _bias(network: Network, strength: float) -> np.ndarray:
    """[arc]: start weights that favour wide links or, where capacity is for sale, cheap ones."""
    capacity = network.capacity(network.catalogue.least)
    if network.fixed_hardware and capacity.any():
        return (capacity.max() / np.maximum(capacity, _NARROWEST * capacity.max())) ** 0.5

    prices = np.repeat(capacity_prices(network), 2)
    for_sale = np.isfinite(prices)
    typical = np.median(prices[for_sale]) if for_sale.any() else 0
    if not network.objective.counts_cost or typical == 0:
        return np.ones(network.arcs)
    return np.clip(np.nan_to_num(prices / typical, posinf=1), _CHEAPEST, _DEAREST) ** strength


def adopted_weights(network: Network, weights: np.ndarray, rules: Rules) -> np.ndarray:
    """[arc]: another worker's weights, stretched to the scale of the moves where that changes no path."""
    stretch = rules.highest // (2 * max(weights.max(), 1)) if network.free_weights else 1
    return np.where(weights > 0, weights * max(stretch, 1.0), np.inf)
