"""Random buildings, failover and maintenance for a scenario, and the tests' own reading of failover."""


def _mappings(data):
    data["nodes"] = [node if isinstance(node, dict) else {"id": node} for node in data["nodes"]]
    if isinstance(data.setdefault("failures", "all"), str):
        data["failures"] = dict.fromkeys(("links", "nodes", "srlgs"), data["failures"])
    return [node for node in data["nodes"] if not node.get("lan")], data["failures"]


def with_failover(rng, data):
    """Twins by node, by building and by demand, one of which may run from a router to itself."""
    routers, failures = _mappings(data)
    names = [node["id"] for node in routers]

    def others(name, least):
        return rng.sample([other for other in names if other != name], rng.randint(least, 2))

    for node in routers:
        if rng.random() < 0.6:
            node["pop"] = rng.choice(["east", "west"])
        if rng.random() < 0.5:
            node["failover"] = others(node["id"], 1)
    failures["nodes"] = rng.choice(["all", "all", rng.sample(names, 2)])
    failures["pops"] = rng.choice(["all", "none"]) if any("pop" in node for node in routers) else "none"
    if rng.random() < 0.5 and any("pop" in node for node in routers):
        failures["failover"] = "pop"

    for rows in (matrix["demands"] for matrix in (data, *data.get("matrices", ())) if matrix.get("demands")):
        if rng.random() < 0.3:
            name = rng.choice(names)
            rows.append({"from": name, "to": name, "volume": 2, "from_failover": others(name, 1)})
        for row in rows:
            for end in ("from", "to"):
                if rng.random() < 0.15:
                    row[f"{end}_failover"] = others(row[end], 0)
    return data


def with_maintenance(rng, data):
    links = [link["id"] for link in data["links"]]
    _mappings(data)[1]["maintenance"] = rng.choice(["all", rng.sample(links, 1), rng.sample(links, 2)])
    return data


def demands_without(scenario, rows, dead):
    """The demands while the `dead` routers are down."""

    def ends(name, own):
        if name not in dead:
            return [name]
        node = scenario.node(name)
        heirs = node.failover if own is None else own
        if own is None and not heirs and node.pop and scenario.failures.failover == "pop":
            heirs = [other.id for other in scenario.nodes if other.pop == node.pop and not other.lan]
        return [heir for heir in heirs if heir not in dead]

    found = []
    for row in rows:
        sources, targets = ends(row.source, row.source_failover), ends(row.target, row.target_failover)
        if row.source == row.target and not (row.source_failover or row.target_failover):
            continue
        for source, target in ((source, target) for source in sources for target in targets if source != target):
            volume = row.volume / len(sources) / len(targets)
            found.append(row.model_copy(update={"source": source, "target": target, "volume": volume}))
    return found
