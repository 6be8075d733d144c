"""The forward paths, the loops and the sets of loops that do not touch."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, product
from typing import TypeVar

import networkx as nx

from zgrade.errors import InputError
from zgrade.solvers.mason.graph import Graph

MOST_PATHS = 48
MOST_LOOPS = 100
_MOST_HAND_TERMS = 48
MOST_SETS = 400  # of two or more non-touching loops, in Δ and the cofactors together

Item = TypeVar("Item")
Group = tuple[int, ...]  # indices of loops that do not touch one another


@dataclass(frozen=True, slots=True)
class Walk:
    """A path or a loop. A loop ends on the node where it starts."""

    nodes: tuple[int, ...]
    edges: tuple[int, ...]

    def touches(self, other: "Walk") -> bool:
        return not set(self.nodes).isdisjoint(other.nodes)


@dataclass(frozen=True, slots=True)
class Topology:
    paths: tuple[Walk, ...]  # the main path comes first
    loops: tuple[Walk, ...]
    groups: tuple[Group, ...]  # by size, from the single loops up
    idle: tuple[int, ...]  # the loops that cannot affect the sink, or that no signal reaches

    @property
    def is_for_hand(self) -> bool:
        """Whether it is short enough for a student to work, and for us to dwell on."""
        sums = (self.groups, *map(self.clear_of, self.paths))
        return sum(1 + len(groups) for groups in sums) <= _MOST_HAND_TERMS

    def clear_of(self, path: Walk) -> tuple[Group, ...]:
        """The groups that are left when the loops touching a path are struck out."""
        clear = {index for index, loop in enumerate(self.loops) if not loop.touches(path)}
        return tuple(group for group in self.groups if clear.issuperset(group))


def topology_of(graph: Graph) -> Topology:
    network = nx.DiGraph((edge.start, edge.end) for edge in graph.edges)
    # Loops come first: with few of them, the search for paths has few dead ends.
    loops = _at_most(MOST_LOOPS, "loops", _walks(graph, map(_closed, nx.simple_cycles(network))))
    loops.sort(key=lambda loop: (len(loop.edges), loop.nodes, loop.edges))
    live = {graph.source, *nx.descendants(network, graph.source)}
    live &= {graph.sink, *nx.ancestors(network, graph.sink)}
    paths = _at_most(MOST_PATHS, "forward paths", _walks(graph, _routes(graph, network, live)))
    paths.sort(key=lambda path: (not _is_listed_first(path), -len(path.edges), path.edges))
    what = "sets of non-touching loops, counted over Δ and every cofactor"
    groups = _at_most(MOST_SETS + len(loops), what, _groups(loops), MOST_SETS)
    idle = tuple(index for index, loop in enumerate(loops) if loop.nodes[0] not in live)
    topology = Topology(tuple(paths), tuple(loops), tuple(groups), idle)
    everywhere = [*groups, *(group for path in paths for group in topology.clear_of(path))]
    _at_most(MOST_SETS, what, (group for group in everywhere if len(group) > 1))
    return topology


def _at_most(limit: int, what: str, items: Iterable[Item], stated: int = 0) -> list[Item]:
    found = list(islice(items, limit + 1))
    if len(found) > limit:
        raise InputError(f"edges: the graph has more than the limit of {stated or limit} {what}")
    return found


def _closed(cycle: list[int]) -> list[int]:
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[: first + 1]


def _routes(graph: Graph, network: nx.DiGraph, live: set[int]) -> Iterable[list[int]]:
    if graph.source == graph.sink:
        return [[graph.source]]
    return nx.all_simple_paths(network.subgraph(live), graph.source, graph.sink) if live else []


def _walks(graph: Graph, routes: Iterable[Sequence[int]]) -> Iterator[Walk]:
    """Each choice among parallel branches makes a walk of its own."""
    between: dict[tuple[int, int], list[int]] = {}
    for index, edge in enumerate(graph.edges):
        between.setdefault((edge.start, edge.end), []).append(index)
    for nodes in routes:
        for edges in product(*(between[pair] for pair in pairwise(nodes))):
            yield Walk(tuple(nodes), edges)


def _is_listed_first(path: Walk) -> bool:
    """An author who starts by listing a whole path means it as the main one."""
    return len(path.edges) >= 3 and path.edges == tuple(range(len(path.edges)))


def _groups(loops: Sequence[Walk]) -> Iterator[Group]:
    apart = nx.empty_graph(len(loops))
    apart.add_edges_from(
        (i, m) for m in range(len(loops)) for i in range(m) if not loops[i].touches(loops[m])
    )
    return (tuple(clique) for clique in nx.enumerate_all_cliques(apart))
