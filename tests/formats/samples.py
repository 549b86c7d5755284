"""One small network in every format: a triangle with a second link from Zürich to NO."""

import io

import openpyxl

LINKS = [("Zürich", "NO", 100), ("Zürich", "NO", 40), ("NO", "010", 2.5), ("010", "Zürich", 10)]
DEMANDS = [("Zürich", "010", 1.5), ("NO", "Zürich", 7)]
NAMES = ["Zürich", "NO", "010"]
_ARCS = [arc for a, b, size in LINKS for arc in ((a, b, size), (b, a, size))]


def _each(pattern, rows):
    """The pattern for each row, with the ends by name (a, b) and by position (i, j)."""
    return "".join(
        pattern.format(n=n, a=a, b=b, i=NAMES.index(a), j=NAMES.index(b), x=x) + "\n"
        for n, (a, b, x) in enumerate(rows)
    )


_NODES = [(name, name, 0) for name in NAMES]
NETWORKS = {
    "n.yaml": "nodes: [Zürich, NO, 010]\nlinks:\n"
    + _each("  - {{ends: [{a}, {b}], capacity: {x}}}", LINKS)
    + "demands:\n"
    + _each("  - from: {a}\n    to: {b}\n    volume: {x}", DEMANDS),
    "n.csv": "from,to,capacity\n" + _each("{a},{b},{x}", LINKS),
    "n.txt": "?SNDlib native format; type: network; version: 1.0\nNODES (\n"
    + _each("  {a} ( {n} 50 )", _NODES)
    + ")\nLINKS (\n"
    + _each("  L{n} ( {a} {b} ) {x} 0 0 0 ( 155 7 )", LINKS)
    + ")\nDEMANDS (\n"
    + _each("  D{n} ( {a} {b} ) 1 {x} UNLIMITED", DEMANDS)
    + ")\n",
    "n.xml": '<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes>\n'
    + _each('<node id="{a}"/>', _NODES)
    + "</nodes><links>\n"
    + _each(
        '<link id="L{n}"><source>{a}</source><target>{b}</target>'
        "<preInstalledModule><capacity>{x}</capacity></preInstalledModule></link>",
        LINKS,
    )
    + "</links></networkStructure><demands>\n"
    + _each("<demand><source>{a}</source><target>{b}</target><demandValue>{x}</demandValue></demand>", DEMANDS)
    + "</demands></network>\n",
    "n.graph": "NODES 3\nlabel x y\n"
    + _each("{a} 0 0", _NODES)
    + "\nEDGES 8\nlabel src dest weight bw delay\n"
    + _each("e{n} {i} {j} 10 {x} 1", _ARCS),
    "n.graphml": '<graphml><key id="l" for="node" attr.name="label"/><key id="c" for="edge" attr.name="capacity"/>\n'
    + '<graph edgedefault="undirected">\n'
    + _each('<node id="{i}"><data key="l">{a}</data></node>', _NODES)
    + _each('<edge source="{i}" target="{j}"><data key="c">{x}</data></edge>', LINKS)
    + "</graph></graphml>\n",
    "n.gml": "graph [\n"
    + _each('  node [ id {i} label "{a}" ]', _NODES)
    + _each("  edge [ source {i} target {j} capacity {x} ]", LINKS)
    + "]\n",
    "pyntm.csv": "INTERFACES_TABLE\nnode_object_name\tremote_node_object_name\tname\tcost\tcapacity\n"
    + _each("{a}\t{b}\tif{n}\t10\t{x}", _ARCS)
    + "\nDEMANDS_TABLE\nsource\tdest\ttraffic\tname\n"
    + _each("{a}\t{b}\t{x}\t''", DEMANDS),
}


def workbook(sheets, adjust=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    adjust(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def links_of(scenario):
    return [(*link.ends, link.capacity[0]) for link in scenario.links]


def demands_of(scenario):
    return [(demand.source, demand.target, demand.volume) for demand in scenario.demands]
