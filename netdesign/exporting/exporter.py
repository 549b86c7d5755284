"""The exporter kind of plugin, and what it is given."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import PurePath
from typing import ClassVar

from netdesign.analysis.evaluation import Evaluation, Hop
from netdesign.errors import InputError
from netdesign.exporting.deployed import Deployed
from netdesign.exporting.materials import Material, bill_of_materials
from netdesign.exporting.protocols import Protocol
from netdesign.plan import Plan
from netdesign.plan.sentences import bottleneck_sentences, rollout_warnings
from netdesign.registry import Plugin


class Export:
    """One request to export a plan. The plan has passed `verify`, and its weights fit the protocol."""

    def __init__(
        self,
        plan: Plan,
        deployed: Deployed | None,
        destination: PurePath,
        protocol: Protocol | None,
        steps: bool,
        notice: Callable[[str], None],
    ) -> None:
        self._deployed = deployed
        self.plan = plan
        self.destination = destination
        """Where the user wants the output. netdesign does the writing."""
        self.protocol = protocol
        self.steps = steps
        """Whether the user wants `plan.backbone.rollout` and its undo, in place of the final state."""
        self.notice = notice
        """Tells the user something."""

    @property
    def _backbone(self) -> Deployed:
        if self._deployed is None:
            raise InputError(
                "this needs routing weights, and the plan has only an access part: plan the backbone first"
            )
        return self._deployed

    @property
    def evaluation(self) -> Evaluation:
        """Weights and loads, and the backbone's own scenario. Raises InputError if the plan has no backbone."""
        return self._backbone.evaluation

    @property
    def changes(self) -> Mapping[str, str]:
        """For each built link: `new`, `upgraded` or `kept`."""
        return self._deployed.changes if self._deployed else {}

    def materials(self) -> list[Material]:
        """What has to be bought, in both phases."""
        return bill_of_materials(self.plan, self._deployed)

    def warnings(self) -> list[str]:
        """Sentences on what an operator should look at twice, as the summary and the report give them."""
        if not self._deployed:
            return []
        plan = self._deployed.plan
        return [*bottleneck_sentences(plan, self.plan.scenario.units.traffic), *rollout_warnings(plan)]

    def paths(self, state: str = "normal") -> Iterator[tuple[str, str, float, list[Hop]]]:
        """Source, target, largest volume and hops of every backbone demand. One without a path has no hops."""
        return self._backbone.paths(self._backbone.network.state_names.index(state))


class Exporter(Plugin):
    """Turns a plan into one foreign format. Users choose it with `--format NAME`."""

    kind: ClassVar[str] = "exporter"
    _speeds_up: ClassVar[bool] = False
    format: ClassVar[str | None] = None
    """What `--format` calls it in place of `name`, for a format whose name a reader has taken."""
    protocol: ClassVar[Protocol | None] = None
    """The protocol whose range the weights must fit, if the user names none."""
    has_steps: ClassVar[bool] = False
    """Whether it can write a roll-out."""
    suffix: ClassVar[str] = ".txt"
    """The ending of the file names that netdesign chooses."""

    def export(self, job: Export) -> str | Mapping[str, str]:
        """The text of one file, or the texts of a folder by relative path, such as `undo/a.conf`.

        Make paths from users' names with `file_names`. Raise InputError if the plan does not suit the format.
        """
        raise NotImplementedError
