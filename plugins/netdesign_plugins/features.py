"""What the bundled plugins understand, by the way in which they reason. A new feature is weighed here once."""

from netdesign.sdk import FIRST_RELEASE, Feature

FORWARDING_RULES = frozenset({Feature.NO_TRANSIT, Feature.LANS, Feature.UNUSED_DIRECTIONS})
"""The features that make a `Graph` other than `plain`."""

PROPOSALS = frozenset(Feature)
"""For plugins that only propose weights or steer the tree. The core checks all that they give."""

SEARCHES = FIRST_RELEASE | {Feature.SAFE_ROLLOUT, Feature.DRAINED, Feature.COMBINED_FAILURES, Feature.FAILOVER}
SEARCHES |= FORWARDING_RULES | {Feature.MEMBER_FAILURES}
"""For searches. They can make nothing false, but waste their time on a feature that their score does not see."""

RELAXATIONS = FIRST_RELEASE | {Feature.SAFE_ROLLOUT, Feature.DRAINED, Feature.COMBINED_FAILURES, Feature.FAILOVER}
RELAXATIONS |= FORWARDING_RULES | {Feature.MEMBER_FAILURES}
"""For bounds and separators whose argument holds for every valid design, and that read each state from `Network.state`.

A feature that only rules designs out belongs here.
"""

EXHAUSTIVE = FIRST_RELEASE | {Feature.SAFE_ROLLOUT, Feature.DRAINED, Feature.COMBINED_FAILURES, Feature.FAILOVER}
"""For methods and tighteners that take one design to stand for others, and so must know every rule."""
