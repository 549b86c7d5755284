"""Linking rows, (2d) of Bley 2011."""

from collections.abc import Iterable

from pydantic import Field

from netdesign import sdk
from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point, linking_rows
from netdesign_plugins.features import RELAXATIONS
from netdesign_plugins.separators.common import PathSeparator


class Linking(PathSeparator):
    """A path may take an arc only if the router forwards along it: flow <= forward."""

    name = "linking"
    understands = RELAXATIONS
    priority = 90

    class Options(sdk.Options):
        threshold: float = Field(0.01, gt=0, lt=1)
        """The least violation that is worth a cut."""

    def separate(self, point: Point, task: BackboneTask) -> Iterable[Row]:
        return linking_rows(point, self.options.threshold, 200)
