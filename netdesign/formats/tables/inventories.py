"""What tables of links have when an inventory or a neighbour protocol wrote them."""

import re
from collections.abc import Iterable, Sequence

from netdesign.formats.fields.words import squeezed, word_set, words_of
from netdesign.formats.parsing.records import Record
from netdesign.formats.tables.cells import as_text, cell_at
from netdesign.formats.tables.table import Table
from netdesign.text import counted, some

_WITH_DOMAIN = re.compile(r"([^.]+)(?:\.[\w-]+)+\.[a-z]{2,}")
_STATUS = word_set("status state lifecycle")
_NOT_IN_SERVICE = word_set(
    "planned ordered provisioning deprovisioning decommissioning decommissioned offline down admindown disabled"
    " inactive retired cancelled canceled ceased shutdown"
)


def drop_domains(table: Table, rows: Sequence[Record]) -> None:
    """LLDP names a neighbour with its domain, though its own rows have the bare hostname."""
    near = {row["ends"][0] for row in rows}
    only_far = dict.fromkeys(row["ends"][1] for row in rows if row["ends"][1] not in near)
    listed = set(table.context.names)
    matches = (_WITH_DOMAIN.fullmatch(name) for name in only_far if name not in listed)
    hosts = {match[0]: match[1] for match in matches if match and match[1] in near}
    if not hosts or len(set(hosts.values())) < len(hosts):  # in two domains they are two routers
        return
    for row in rows:
        row["ends"][1] = hosts.get(row["ends"][1], row["ends"][1])
    table.notice(f"read {some((f'{name!r} as the node {host!r}' for name, host in hosts.items()), 3)}")


def remark_on_status(table: Table, rows: Sequence[Record], spare: Iterable[int]) -> None:
    """Capacity that is not there must not be planned with unawares."""
    for position in (at for at in spare if _STATUS.intersection(words_of(table.headings[at]))):
        states = (as_text(cell_at(cells, position)) for _, cells in table.body)
        idle = [
            f"{'-'.join(row['ends'])} ({state}, line {row.line})"
            for row, state in zip(rows, states, strict=True)
            if squeezed(state) in _NOT_IN_SERVICE
        ]
        if idle:
            table.notice(
                f"{counted(len(idle), 'link')} read as in service, whatever {table.headings[position]!r} says:"
                f" {some(idle, 3)}; remove such a row, or give it no capacity"
            )
