from collections.abc import Iterator

from pydantic import Field

from netdesign import sdk
from netdesign.sdk import Scenario
from netdesign.sdk.backbone import Built, Constraint, Rule


class MaxDegree(Constraint):
    """No router has more than a given number of links."""

    name = "max-degree"

    class Options(sdk.Options):
        links: int = Field(ge=1)
        """The most links at one router."""

    def rules(self, scenario: Scenario) -> Iterator[Rule]:
        for node in scenario.nodes:
            ending = [Built(link.name) for link in scenario.links if node.id in link.ends]
            yield Rule(f"links at {node.id}", dict.fromkeys(ending, 1), at_most=self.options.links)
