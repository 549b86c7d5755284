"""A seeded family of ECMP cost cases with five routers, seven links and every failure."""

import random

from tests.networks import modules, random_network


def five_routers(seed):
    rng = random.Random(seed)
    sections = modules(routing={"mode": "ecmp", "symmetric": rng.random() < 0.6}, failures="all")
    if rng.random() < 0.3:
        sections["link"] = {"capacity": 10}
    if rng.random() < 0.4:
        components = sections["hardware"]["components"]
        components["small"]["uses"], components["large"]["uses"] = {"ports": 1}, {"ports": 2}
        components["card"] = {"at": "node", "cost": 12, "provides": {"ports": 4}}
        sections["hardware"]["resources"] = {"ports": "node"}
    if rng.random() < 0.3:
        sections["load_groups"] = [{"name": "intact", "states": "normal", "max": 0.6}]
    return random_network(seed, 5, 7, density=rng.choice([0.6, 1]), **sections)
