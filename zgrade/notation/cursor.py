"""The state of one attempt at reading a text."""

from dataclasses import dataclass, field

from zgrade.notation import limits
from zgrade.notation.errors import ReadError
from zgrade.notation.messages import missing_after, unexpected
from zgrade.notation.tokens import Token
from zgrade.notation.tree import Name, Node, Number
from zgrade.notation.vocabulary import Vocabulary
from zgrade.notation.walk import children

Site = tuple[str, int]  # the sort of ambiguity, and where it is
_LEAVES = (Number, Name)
END = Token("end", "", 0)


@dataclass(slots=True)
class Choices:
    """The ambiguities that an attempt met. Reading again with other picks gives an alternative."""

    picks: dict[Site, int] = field(default_factory=dict)
    met: dict[Site, int] = field(default_factory=dict)  # how many options each has

    def pick(self, sort: str, position: int, options: int = 2) -> int:
        """The option to take here; 0 is the plain reading."""
        if options < 2:
            return 0
        self.met[sort, position] = options
        return min(self.picks.get((sort, position), 0), options - 1)


class Cursor:
    """A place in a run of tokens that ends with END."""

    def __init__(self, vocabulary: Vocabulary, choices: Choices) -> None:
        self.vocabulary = vocabulary
        self.context = vocabulary.context
        self.author = vocabulary.author
        self.choices = choices
        self.tokens: list[Token] = [END]
        self.at = 0
        self.depth = 0
        self.wants_matrix = False  # brackets at this level may well hold a matrix

    def peek(self, ahead: int = 0) -> Token:
        index = self.at + ahead
        return self.tokens[index] if 0 <= index < len(self.tokens) else END

    def take(self) -> Token:
        token = self.tokens[self.at]
        if token is END:
            raise self.stuck()
        self.at += 1
        return token

    def accept(self, kind: str) -> bool:
        found = self.tokens[self.at].kind == kind
        self.at += found
        return found

    def stuck(self) -> ReadError:
        """The error for the next token, or for the lack of one."""
        token = self.peek()
        return missing_after(self.peek(-1)) if token is END else unexpected(token, self.context)

    def descend(self, token: Token) -> None:
        self.depth += 1
        if self.depth > limits.MAX_NESTING + 2:
            raise limits.too_large("This is nested too deeply", limits.MAX_NESTING, token.start)


def checked_size(tree: Node) -> Node:
    """The tree, if it is small and shallow enough for any recursive walk."""
    level, count = [tree], 0
    for _ in range(limits.MAX_DEPTH):
        below: list[Node] = []
        for node in level:
            if isinstance(node, _LEAVES):
                continue
            below += children(node)
            if count + len(below) > limits.MAX_NODES:
                raise limits.too_large("The formula has too many parts", limits.MAX_NODES)
        if not below:
            return tree
        level, count = below, count + len(below)
    raise limits.too_large("The formula has too many levels", limits.MAX_DEPTH)
