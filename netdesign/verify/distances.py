"""The least sum of length x load that any routing of a traffic matrix can have."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra


def volume_times_distance(ends: np.ndarray, lengths: np.ndarray, volume: np.ndarray) -> float:
    """For ends[link, 2], lengths[link, direction] that are infinite where nothing can pass, and volume[from, to].

    A demand without a path counts for nothing, which covers those of a failed router and the unprotectable ones.
    """
    # Routers with no distance between them act as one, so that a cut of a large network costs next to nothing.
    routers = len(volume)
    free = ends[(lengths == 0).all(axis=1)].astype(np.int32)
    joined = csr_array((np.ones(len(free)), tuple(free.T)), shape=(routers, routers))
    size, merged = connected_components(joined, directed=False)
    members = csr_array((np.ones(routers), (merged, np.arange(routers))))
    between = (members @ (members @ volume).T).T

    shortest = np.full((size, size), np.inf)
    np.minimum.at(shortest, (merged[ends].ravel(), merged[ends[:, ::-1]].ravel()), lengths.ravel())
    start, end = (index.astype(np.int32) for index in np.nonzero(np.isfinite(shortest)))
    distance = dijkstra(csr_array((shortest[start, end], (start, end)), shape=(size, size)))
    reached = np.isfinite(distance)
    return float(between[reached] @ distance[reached])
