"""A flow graph with samplers, reduced to one between sampled signals.

A transform is a symbol that joins the names of its blocks, so GH is not G times H.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count

import networkx as nx
import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.build import UNIT
from zgrade.notation.latex import to_latex
from zgrade.notation.starred import BLOCK, joined
from zgrade.notation.tree import Name, Node
from zgrade.notation.walk import names_in, substitute
from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.mason.answers import Terms
from zgrade.solvers.mason.gains import Formula, along, alternating, branch_gains, vanishes
from zgrade.solvers.mason.graph import Edge, Graph, branches_in
from zgrade.solvers.mason.topology import topology_of

SAMPLER, HOLD = "Sampler", "Gh"
HOLD_FORMULA = "(1 - exp(-T*s))/s"
_MOST_SAMPLERS = 6
_ZOH = re.compile(rf"\b(?:(?i:zoh|hold)|{HOLD})\b(?:\(s\))?")
_IN_S = re.compile(r"(?<![a-z_])(?<![A-Z\d]\()s(?![a-z])|s\s*[-+^]")
_NEGATED_PRODUCT = re.compile(r"\s*-((?:[^-+()]|\((?:[^()]|\([^()]*\))*\))+)")
_NAMED = re.compile(r"(?<![A-Za-z])[F-H]|[A-Z]\w*\([sz]\)")

Link = tuple[int, int, sp.Expr]  # start, end and gain


def sampled_branches(text: str) -> list[tuple[str, str]]:
    """As `branches_in`, with a name for the words `sampler` and `zoh`."""

    def named(gain: str) -> str:
        gain = re.sub(r"(?i)\bsampler\b", SAMPLER, gain)
        return _ZOH.sub(HOLD, gain)

    return [(ends, named(gain)) for ends, gain in branches_in(text)]


def with_blocks_named(edges: str) -> tuple[str, list[str]]:
    """The branches with a name for each gain that is a formula in s, and those formulas."""
    free = (name for i in count(1) if (name := f"G{i}") not in edges.replace("_", ""))
    lines, formulas = [], []
    for line in re.split(r"[;\n]", edges):
        ends, colon, gain = line.rpartition(":")
        gain = _ZOH.sub(f"({HOLD_FORMULA})", gain)
        # A formula that also holds the name of a block is left to be refused.
        if (
            colon
            and _IN_S.search(_ZOH.sub("", line.rpartition(":")[2]))
            and not _NAMED.search(gain)
        ):
            name, minus = next(free), _NEGATED_PRODUCT.fullmatch(gain)
            formulas.append(f"{name} = {minus[1] if minus else gain}")
            line = f"{ends}: {'-' if minus else ''}{name}"
        lines.append(line)
    return "; ".join(lines), formulas


def _in_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: (name != HOLD, name))


def mason_formula(links: Sequence[Link], source: int, sink: int) -> Formula:
    start, end = -1, -2  # so that both ends are nodes, even with no link of their own
    links = [*links, (start, source, ONE), (sink, end, ONE)]
    topology = topology_of(Graph((), tuple(Edge(a, b, UNIT) for a, b, _ in links), start, end))
    gains = tuple(gain for _, _, gain in links)
    paths, loops = (
        tuple(along(x, gains) for x in each) for each in (topology.paths, topology.loops)
    )
    cofactors = tuple(alternating(loops, topology.clear_of(path)) for path in topology.paths)
    return Formula(paths, loops, alternating(loops, topology.groups), cofactors)


@dataclass(frozen=True, slots=True)
class Feed:
    """One continuous signal as a sum, by the node of the sampled graph that each term is from."""

    node: int
    continuous: dict[int, Terms]
    starred: dict[int, Terms]


@dataclass
class Diagram:
    """In the sampled graph, node 0 is the input, then come the samplers, and last the output."""

    graph: Graph
    digital: Collection[str]
    inner: dict[str, sp.Expr] = field(default_factory=dict)  # paths through continuous loops

    def __post_init__(self) -> None:
        graph = self.graph
        self.input = graph.nodes[graph.source].removesuffix("(s)")
        gains = branch_gains(graph)
        named = [name for edge in graph.edges for name in _in_order(names_in(edge.gain))]
        self.blocks = [self.input, *dict.fromkeys(filter(self._is_continuous, named))]
        self.samplers = [edge for edge in graph.edges if edge.gain == Name(SAMPLER)]
        pairs = zip(graph.edges, gains, strict=True)
        links = [(x.start, x.end, gain) for x, gain in pairs if x not in self.samplers]
        self._require_well_formed(links, named)
        origins = [graph.source, *(edge.end for edge in self.samplers)]
        nodes = [*(edge.start for edge in self.samplers), graph.sink]
        self.feeds = [self._feed(links, origins, node) for node in nodes]

    @property
    def links(self) -> list[Link]:
        """Those of the sampled graph."""
        feeds = enumerate(self.feeds, start=1)
        return [
            (i, to, x) for to, feed in feeds for i, terms in feed.starred.items() for x in terms
        ]

    @property
    def transforms(self) -> list[str]:
        """The names of those that occur."""
        names = (x.name for link in self.links for x in sorted(link[2].free_symbols, key=str))
        return list(dict.fromkeys(name for name in names if self.members(name)))

    def members(self, name: str) -> list[str]:
        """The continuous blocks in a transform; none for any other name."""
        found = re.findall(BLOCK, name)
        return found if "".join(found) == name and set(found) <= set(self.blocks) else []

    def latex(self, tree: Node, variable: str = "z") -> str:
        """Each block or transform is written with its argument."""
        names = sorted(x for x in names_in(tree) if self.members(x) or x in self.digital)
        latex = to_latex(substitute(tree, {x: Name(f"Q9{i:03}") for i, x in enumerate(names)}))

        def written(found: re.Match[str]) -> str:
            name = names[int(found[1])]
            letters = "".join(to_latex(Name(x)) for x in self.members(name) or [name])
            return rf"{letters}({'z' if name in self.digital else variable})"

        latex = re.sub(r"(Q_\{9\d{3}\}) (?=Q_\{9)", r"\1 \\, ", latex)
        return re.sub(r"Q_\{9(\d{3})\}", written, latex)

    def _is_continuous(self, name: str) -> bool:
        return bool(re.fullmatch(BLOCK, name)) and name[0] != "K" and name not in self.digital

    def _require_well_formed(self, links: Sequence[Link], named: Sequence[str]) -> None:
        graph = self.graph
        if not self._is_continuous(self.input) or self.input in named or graph.is_injected:
            raise InputError(
                "source: it needs a name such as R that no block has, and no branch may enter it"
            )
        if not 0 < len(self.samplers) <= _MOST_SAMPLERS or named.count(SAMPLER) > len(
            self.samplers
        ):
            raise InputError(
                f"edges: 1 to {_MOST_SAMPLERS} branches must be samplers and nothing else, "
                "as in 'E -> E*: sampler'"
            )
        if any(edge.start == edge.end for edge in self.samplers):
            raise InputError("edges: a sampler must lead to another node, as from E to E*")
        for name in named:
            if name == "s":
                raise InputError(
                    "edges: a gain is either names of blocks or a formula in s, not both"
                )
            if name != SAMPLER and name[0].isupper() and not re.fullmatch(BLOCK, name):
                raise InputError(
                    f"edges: {name} is no name for one block; use one like G, G1 or Gp"
                )
        network = nx.DiGraph((edge.start, edge.end) for edge in graph.edges)
        if graph.sink not in nx.descendants(network, graph.source):
            raise InputError("sink: no path leads to it from the source")
        unsampled = nx.DiGraph((start, end) for start, end, _ in links)
        unsampled.add_node(graph.source)
        made = {graph.source, *(end for _, end, gain in links if self._split(gain)[1] != 1)}
        smooth = made.union(*(nx.descendants(unsampled, node) for node in made))
        for start, _, gain in links:
            if start in smooth and {x.name for x in gain.free_symbols} & {"z", *self.digital}:
                raise InputError(
                    f"edges: a digital block takes the continuous signal {graph.nodes[start]}; "
                    "put a sampler before it"
                )

    def _split(self, gain: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The factor that sampling leaves alone, and the rest."""
        outside, inside = gain.as_independent(*map(sp.Symbol, self.blocks), as_Add=False)
        return outside, inside

    def _feed(self, links: Sequence[Link], origins: Sequence[int], node: int) -> Feed:
        continuous = {}
        for i, origin in enumerate(origins):
            formula = mason_formula(links, origin, node)
            if vanishes(formula.determinant):
                raise InputError("edges: a loop without a sampler has the gain 1")
            whole = sp.Add(*formula.determinant)
            pairs = zip(formula.paths, formula.cofactors, strict=True)
            shares = ((path, sp.factor(sp.Add(*cofactor) / whole)) for path, cofactor in pairs)
            terms = [x * share for path, share in shares for x in self._summands(path)]
            continuous[i] = tuple(term for term in terms if term != 0)
        kept = {i: terms for i, terms in continuous.items() if terms}
        return Feed(node, kept, {i: tuple(self._star(x, i == 0) for x in kept[i]) for i in kept})

    def _summands(self, path: sp.Expr) -> Iterable[sp.Expr]:
        outside, inside = self._split(path)
        return (outside * term for term in sp.Add.make_args(sp.expand_mul(inside, deep=False)))

    def _star(self, term: sp.Expr, from_input: bool) -> sp.Expr:
        outside, inside = self._split(term)
        powers = {} if inside == 1 else inside.as_powers_dict()
        if all(base.is_Symbol and n.is_Integer and n > 0 for base, n in powers.items()):
            names = [base.name for base, n in powers.items() for _ in range(n)]
        else:
            names = [self._inner_name(inside)]
        names += [self.input] if from_input else []
        return outside * sp.Symbol(joined(names, self.blocks)) if names else outside

    def _inner_name(self, path: sp.Expr) -> str:
        name = next((name for name, other in self.inner.items() if other == path), "")
        if not name:
            taken = {*self.blocks, *self.graph.variables}
            name = next(f"W{i}" for i in range(1, len(taken) + 2) if f"W{i}" not in taken)
            self.inner[name] = path
            self.blocks.append(name)
        return name
