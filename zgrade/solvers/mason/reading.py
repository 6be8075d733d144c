"""A signal-flow graph from its typed branches."""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from zgrade.errors import InputError
from zgrade.notation.greek import LETTERS
from zgrade.notation.latex import to_latex
from zgrade.notation.reader import Context
from zgrade.notation.tree import Call, Name, Node, Power
from zgrade.notation.walk import names_in, transform
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.old_givens import parse_given

MOST_NODES = 24
MOST_BRANCHES = 48
LONGEST_NODE_NAME = 30

# In a gain these are names like any other, not constants or signals.
PLAIN_NAMES = Context(names=("e", "i", "j", "k", "u", "delta"))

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


@dataclass(frozen=True, slots=True)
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
    def labels(self) -> tuple[str, ...]:
        """The nodes in LaTeX. Two that would look alike, as x1 and x_1 do, stay as typed."""
        labels = [_as_symbol(name) or _as_text(name) for name in self.nodes]
        counts = Counter(labels)
        pairs = zip(self.nodes, labels, strict=True)
        return tuple(label if counts[label] == 1 else _as_text(name) for name, label in pairs)


def read_graph(texts: Texts) -> Graph:
    lines = [line.strip() for line in re.split(r"[;\n]", texts["edges"]) if line.strip()]
    if not 0 < len(lines) <= MOST_BRANCHES:
        raise InputError(
            f"edges: there are {len(lines)} branches; the limit is 1 to {MOST_BRANCHES}"
        )
    branches = [_branch(line) for line in lines]
    nodes = tuple(dict.fromkeys(name for start, end, _ in branches for name in (start, end)))
    if len(nodes) > MOST_NODES:
        raise InputError(f"edges: there are {len(nodes)} nodes; the limit is {MOST_NODES}")
    gains = _with_exponentials([gain for _, _, gain in branches])
    edges = (
        Edge(nodes.index(start), nodes.index(end), gain)
        for (start, end, _), gain in zip(branches, gains, strict=True)
    )
    return Graph(nodes, tuple(edges), _node(texts, "source", nodes), _node(texts, "sink", nodes))


def _branch(line: str) -> tuple[str, str, Node]:
    place = f"edges, branch {line!r}"
    ends, colon, gain = line.rpartition(":") if ":" in line else (line, "", "1")
    names = [" ".join(name.split()) for name in _ARROW.split(ends)]
    if len(names) != 2 or not all(names) or not gain.strip():
        raise InputError(f"{place}: write it as 'from -> to: gain', with ; between branches")
    for name in names:
        if len(name) > LONGEST_NODE_NAME or not name.isprintable():
            raise InputError(
                f"{place}: a node's name has at most {LONGEST_NODE_NAME} printable characters"
            )
    if not colon and " " in names[1]:
        raise InputError(f"{place}: put a colon before the gain")
    gain = _SCIENTIFIC.sub(lambda number: f"{Decimal(number[0]):f}", gain)  # this e is no name
    # G(z) names a block; it is not G times z.
    return names[0], names[1], parse_given(place, _BLOCK.sub(r"\1 ", gain), PLAIN_NAMES)


def _with_exponentials(gains: list[Node]) -> list[Node]:
    """e^(-s*T) is a delay, unless e also stands by itself as a gain."""

    def exponential(node: Node) -> Node:
        if isinstance(node, Power) and node.base == Name("e") and names_in(node.exponent):
            return Call("exp", (node.exponent,))
        return node

    changed = [transform(gain, exponential) for gain in gains]
    return gains if any("e" in names_in(gain) for gain in changed) else changed


def _node(texts: Texts, given: str, nodes: tuple[str, ...]) -> int:
    name = " ".join(texts[given].split())
    if name not in nodes:
        raise InputError(f"{given}: no branch touches {name!r}; the nodes are {', '.join(nodes)}")
    return nodes.index(name)


def _as_symbol(name: str) -> str:
    if signal := _SIGNAL.fullmatch(name):
        return to_latex(Name(signal["name"].replace("_", ""))) + signal["rest"]
    return name if name.isascii() and name.isdigit() else ""


def _as_text(name: str) -> str:
    return r"\text{" + re.sub(r"[#$%&_{}]", r"\\\g<0>", name.translate(_LOOK_ALIKES)) + "}"
