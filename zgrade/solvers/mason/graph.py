"""A signal-flow graph from its typed branches."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from zgrade.errors import InputError
from zgrade.notation.greek import LETTERS
from zgrade.notation.latex import to_latex
from zgrade.notation.tree import Name, Node
from zgrade.notation.walk import names_in

MOST_NODES = 24
MOST_BRANCHES = 48
LONGEST_NODE_NAME = 30

_ARROW = re.compile(r"-+>|→|⟶")
_BLOCK = re.compile(r"(?<![A-Za-z\d_])([A-Z](?:_?\d+|_?[a-z])?)\(\s*[sz]\s*\)")
_SCIENTIFIC = re.compile(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)[eE][-+]?\d{1,3}(?![\w.])")
_SIGNAL = re.compile(
    rf"(?P<name>(?:[A-Za-z]|{'|'.join(sorted(LETTERS))})(?:_?[0-9]+|_[A-Za-z])?)"
    r"(?P<rest>'?(?:\([zskt]\)|\[k\])?)"
)
_LOOK_ALIKES = str.maketrans("\\^~", "/ˆ˜")  # text inside mathematics cannot hold these three


@dataclass(frozen=True, slots=True)
class Edge:
    start: int
    end: int
    gain: Node


@dataclass(frozen=True)
class Graph:
    """Nodes are indices into `nodes`, which holds their names as typed."""

    nodes: tuple[str, ...]
    edges: tuple[Edge, ...]
    source: int
    sink: int

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(sorted({name for edge in self.edges for name in names_in(edge.gain)}))

    @property
    def is_injected(self) -> bool:
        """Whether feedback makes the signal at the source differ from what is put in there."""
        return any(edge.end == self.source for edge in self.edges)

    @property
    def gain_label(self) -> str:
        ratio = rf"\frac{{{self.labels[self.sink]}}}{{{self.labels[self.source]}}}"
        return r"\text{gain}" if self.is_injected else ratio

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The nodes in LaTeX. Two that would look alike, as x1 and x_1 do, stay as typed."""
        labels = [_as_symbol(name) or _as_text(name) for name in self.nodes]
        counts = Counter(labels)
        pairs = zip(self.nodes, labels, strict=True)
        return tuple(label if counts[label] == 1 else _as_text(name) for name, label in pairs)


def branches_in(text: str) -> list[tuple[str, str]]:
    """The ends of each, as `a -> b`, and its gain."""
    lines = [line.strip() for line in re.split(r"[;\n]", text) if line.strip()]
    if not 0 < len(lines) <= MOST_BRANCHES:
        raise InputError(f"there are {len(lines)} branches; the limit is 1 to {MOST_BRANCHES}")
    return list(map(_branch, lines))


def graph_of(branches: Sequence[tuple[str, Node]], source: str, sink: str) -> Graph:
    ends = [each.split(" -> ") for each, _ in branches]
    nodes = tuple(dict.fromkeys(name for pair in ends for name in pair))
    if len(nodes) > MOST_NODES:
        raise InputError(f"edges: there are {len(nodes)} nodes; the limit is {MOST_NODES}")
    edges = (
        Edge(nodes.index(start), nodes.index(end), gain)
        for (start, end), (_, gain) in zip(ends, branches, strict=True)
    )
    return Graph(nodes, tuple(edges), _node("source", source, nodes), _node("sink", sink, nodes))


def _branch(line: str) -> tuple[str, str]:
    place = f"branch {line!r}"
    ends, colon, gain = line.rpartition(":") if ":" in line else (line, "", "1")
    names = [" ".join(name.split()) for name in _ARROW.split(ends)]
    if len(names) != 2 or not all(names) or not gain.strip():
        raise InputError(f"{place}: write it as 'from -> to: gain', with ; between branches")
    if any(len(name) > LONGEST_NODE_NAME or not name.isprintable() for name in names):
        limit = f"at most {LONGEST_NODE_NAME} printable characters"
        raise InputError(f"{place}: a node's name has {limit}")
    if not colon and " " in names[1]:
        raise InputError(f"{place}: put a colon before the gain")
    gain = _SCIENTIFIC.sub(lambda number: f"{Decimal(number[0]):f}", gain)  # this e is no name
    # G(z) names a block; it is not G times z.
    return " -> ".join(names), _BLOCK.sub(r"\1 ", gain).strip()


def _node(given: str, typed: str, nodes: tuple[str, ...]) -> int:
    name = " ".join(typed.split())
    if name not in nodes:
        raise InputError(f"{given}: no branch touches {name!r}; the nodes are {', '.join(nodes)}")
    return nodes.index(name)


def _as_symbol(name: str) -> str:
    if signal := _SIGNAL.fullmatch(name):
        return to_latex(Name(signal["name"].replace("_", ""))) + signal["rest"]
    return name if name.isascii() and name.isdigit() else ""


def _as_text(name: str) -> str:
    return r"\text{" + re.sub(r"[#$%&_{}]", r"\\\g<0>", name.translate(_LOOK_ALIKES)) + "}"
