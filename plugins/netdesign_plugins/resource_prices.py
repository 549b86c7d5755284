"""What capacity costs once the ports, cards and chassis behind it are counted."""

import numpy as np

from netdesign.sdk.backbone import Network


def resource_prices(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The least cost of a unit of each resource, and an order with ports before slots."""
    catalogue = network.catalogue
    net, buyable = catalogue.net, catalogue.most > catalogue.least
    prices, depth = np.zeros(net.shape[1]), np.zeros(net.shape[1])
    for _ in range(net.shape[1]):
        for resource, gives in enumerate(net.T):
            providers = (gives > 0) & buyable
            if providers.any():
                uses = np.maximum(-net[providers], 0)
                prices[resource] = ((catalogue.price[providers] + uses @ prices) / gives[providers]).min()
                depth[resource] = 1 + depth[uses.any(axis=0)].max(initial=0)
    return prices, np.argsort(-depth, kind="stable")


def full_prices(network: Network) -> np.ndarray:
    """[item]: its price, and that of the resources it uses. A link uses a node resource at both ends."""
    catalogue = network.catalogue
    at_nodes = np.array([scope == "node" for scope in network.scenario.hardware.resources.values()], bool)
    uses = np.maximum(-catalogue.net, 0) * np.where(np.outer(catalogue.link >= 0, at_nodes), 2, 1)
    return catalogue.price + uses @ resource_prices(network)[0]


def capacity_prices(network: Network) -> np.ndarray:
    """[link]: the least full price of a unit of capacity; infinity where none can be added."""
    catalogue, prices = network.catalogue, np.full(len(network.links), np.inf)
    buyable = (catalogue.capacity > 0) & (catalogue.most > catalogue.least)
    np.minimum.at(prices, catalogue.link[buyable], full_prices(network)[buyable] / catalogue.capacity[buyable])
    return prices
