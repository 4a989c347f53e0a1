"""The order in which equations are eliminated, and the tree of fronts that it gives.

A front is a run of equations that are eliminated together as one dense block. The work here is done on groups of
equations that belong to the same elements, such as those of one node.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import spilu

from materials.base.jit import kernel

# A front joins its parent if that saves time. The costs are in units of one multiplication in a dense block.
FRONT_COST = 12_000  # of any front
ENTRY_COST = 5  # of each entry that it passes on
ZERO_COST = 30  # of each zero that joining would store


class Tree(NamedTuple):
    """Groups and fronts are both in the order of elimination, in which a front follows all its descendants."""

    order: Array  # the given equations
    sizes: Array  # of each group
    front: Array  # of each group
    starts: Array  # with `neighbours`, the groups that share an element with each group
    neighbours: Array
    parent: Array  # of each front; -1 for a root
    later: Array  # the number of later equations that each front meets


def eliminate(elements: Array, equations: Array, size: int) -> Tree:
    """For a list of pairs: an element, in rising order, and one of its equations."""
    signature = np.bincount(equations, np.sin(np.arange(elements[-1] + 1.0) + 1)[elements], size)
    group = np.cumsum(np.append(False, signature[1:] != signature[:-1]))
    sizes = np.bincount(group)
    starts = np.append(0, np.cumsum(np.bincount(elements)))
    incidence = csr_array((np.ones(len(elements), dtype=bool), group[equations], starts))
    incidence.sum_duplicates()
    graph = incidence.T.tocsr() @ incidence
    order = _minimum_degree(graph)
    rank = np.argsort(order)
    count = len(order)
    starts = graph.indptr.astype(np.int64)
    neighbours = graph.indices.astype(np.int64)
    parent = np.full(count, -1)
    later = np.zeros(count, dtype=np.int64)
    own = sizes[order]
    _elimination_tree(starts, rank[neighbours], order, own, parent, later, np.full(count, -1))
    head = np.arange(count)
    place = np.zeros(count, dtype=np.int64)
    _join_fronts(parent, later, own, head, place, np.zeros(count, dtype=np.int64))
    heads = np.flatnonzero(head == np.arange(count))
    heads = heads[np.argsort(place[heads])]
    front = np.append(place[head], -1)
    final = np.argsort(front[:-1], kind="stable")
    groups = order[final]
    rank = np.argsort(groups)
    graph = graph[groups]
    return Tree(
        np.argsort(rank[group], kind="stable"),
        sizes[groups],
        front[final],
        graph.indptr.astype(np.int64),
        rank[graph.indices],
        front[parent[heads]],
        later[heads],
    )


def _minimum_degree(graph: csr_array) -> Array:
    """SuperLU's multiple minimum degree. SciPy gives it only with a factorisation, so that is made to drop all fill."""
    matrix = csc_array((np.full(len(graph.indices), -1e-9), graph.indices, graph.indptr), shape=graph.shape)
    matrix.setdiag(1.0)
    options = dict(SymmetricMode=True)
    factor = spilu(matrix, 1.0, 1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options)
    return np.argsort(factor.perm_c).astype(np.int64)


@kernel
def _elimination_tree(
    starts: Array, neighbours: Array, order: Array, sizes: Array, parent: Array, later: Array, marked: Array
) -> None:
    """A group meets every group on the way up the tree to it from an earlier neighbour."""
    for j in range(len(order)):
        for k in range(starts[order[j]], starts[order[j] + 1]):
            i = neighbours[k]
            while i < j and marked[i] != j:
                marked[i] = j
                later[i] = later[i] + sizes[j]
                if parent[i] < 0:
                    parent[i] = j
                i = parent[i]


@kernel
def _join_fronts(parent: Array, later: Array, own: Array, head: Array, place: Array, family: Array) -> None:
    """Find the last group, or head, of each group's front, and each head's place in the order of the fronts."""
    for j in range(len(parent)):
        p = parent[j]
        if p >= 0:
            height = own[p] + later[p]
            if own[j] * (height - later[j]) * (height + ZERO_COST) <= FRONT_COST + ENTRY_COST * later[j] ** 2:
                own[p] = own[p] + own[j]
                head[j] = p
        family[j] += head[j] == j  # the number of fronts in its subtree
        if p >= 0:
            family[p] += family[j]
    roots = 0
    for j in range(len(parent) - 1, -1, -1):  # `family` becomes the first place that no child has taken yet
        p = parent[j]
        fronts = family[j]
        if head[j] != j:
            head[j] = head[p]
        elif p < 0:
            family[j] = roots
            roots = roots + fronts
        else:
            family[j], family[head[p]] = family[head[p]], family[head[p]] + fronts
        place[j] = family[j] + fronts - 1
