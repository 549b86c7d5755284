"""What the files of one `load` share."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from netdesign.formats.fields.choices import ColumnChoices


@dataclass
class Context:
    choices: ColumnChoices = field(default_factory=ColumnChoices)
    traffic_unit: str | None = None
    """The unit of plain numbers in tables that state none."""
    names: Sequence[str] = ()
    """The nodes that the files read so far have named, in the order of a matrix without labels."""
    resources: Sequence[str] = ()
    """The resources that the scenario declares."""
    account: list[str] = field(default_factory=list)
    """What was read from where, a line for each table or file."""
