"""Why a solve ended with no plan, though it could not show that there is none."""

from collections import Counter

from netdesign.backbone.solution import Solution
from netdesign.routing.loads import Routing
from netdesign.solving.shared import SharedState

_EARLY = 0.9
"""Of the limit: a solve that ends before this share has run out of methods, and not of time."""


def refusal(routing: Routing) -> str:
    """What a design that the gate refused was guilty of, as the end of a sentence."""
    if routing.cut_off.any():
        return "left a demand without a path"
    if routing.too_long.any():
        return "broke a hop or delay limit"
    if routing._uses_drained.any():
        return "sent traffic over a drained link that has a way round"
    if routing.faulty.any():
        return "had equal-cost paths where one is required (ECMP or a higher `max_weight` would help)"
    return "overloaded a link, or broke a rule on the hardware, the weights or the roll-out"


def why_no_plan(shared: SharedState[Solution], refusals: Counter[str]) -> str:
    """`refusals` counts the designs that the gate refused, by their `refusal`."""
    if shared.interrupted:
        return "it was interrupted"
    if shared.now >= _EARLY * shared.limit:
        ended = f"the {'time' if shared.settings.work_limit is None else 'work'} for the search ran out"
    elif shared.errors:
        ended = f"no method was left to try, as these failed: {', '.join(sorted(shared.errors))}"
    else:
        ended = "the methods that are turned on and can take this network had nothing more to try"
    if not refusals:
        return ended
    cause, count = refusals.most_common(1)[0]
    return f"{ended}; of the designs that were proposed, {count} of {refusals.total()} {cause}"
