"""The least sum of length x load that any routing of a traffic matrix can have."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra


def volume_times_distance(ends: np.ndarray, lengths: np.ndarray, volume: np.ndarray, transit: np.ndarray) -> float:
    """For ends[link, 2], lengths[link, direction] that are infinite where nothing can pass, and volume[from, to].

    A demand without a path counts for nothing, which covers those of a failed router and the unprotectable ones.
    Paths pass only through the routers with transit[router].
    """
    # Routers with no distance between them act as one, so that a cut of a large network costs next to nothing.
    routers = len(volume)
    free = ends[(lengths == 0).all(axis=1) & transit[ends].all(axis=1)].astype(np.int32)
    joined = csr_array((np.ones(len(free)), tuple(free.T)), shape=(routers, routers))
    size, merged = connected_components(joined, directed=False)
    members = csr_array((np.ones(routers), (merged, np.arange(routers))))
    between = (members @ (members @ volume).T).T

    distance = least_lengths(merged[ends], lengths.ravel(), np.bincount(merged, transit, size) > 0)
    reached = np.isfinite(distance)
    return float(between[reached] @ distance[reached])


def least_lengths(ends: np.ndarray, lengths: np.ndarray, transit: np.ndarray) -> np.ndarray:
    """[from, to]: for ends[link, 2] and lengths[direction] of at least 0, through the routers with transit[router]."""
    # Paths leave a router without transit only from a copy of it, which none enters.
    routers = len(transit)
    origin = np.where(transit, np.arange(routers), routers + np.cumsum(~transit) - 1)
    shortest = np.full((origin.max() + 1, routers), np.inf)
    np.minimum.at(shortest, (origin[ends].ravel(), ends[:, ::-1].ravel()), lengths)

    start, end = (index.astype(np.int32) for index in np.nonzero(np.isfinite(shortest)))
    graph = csr_array((shortest[start, end], (start, end)), shape=(len(shortest),) * 2)  # a stored 0 is an edge
    distance = dijkstra(graph, indices=origin)[:, :routers]
    np.fill_diagonal(distance, 0)
    return distance
