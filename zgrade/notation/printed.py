"""A short cut for text in our own printed notation, as every key and typical mistake is.

It gives the tree that the grammar would, or gives up: on anything that we do not print, and
wherever the grammar could find a fault or a second reading.
"""

import re

from zgrade.notation import limits
from zgrade.notation.build import E, is_zero, product, total
from zgrade.notation.tokens import number
from zgrade.notation.tree import (
    FUNCTIONS,
    Call,
    Matrix,
    Multiset,
    Name,
    Negation,
    Node,
    Power,
    Quotient,
)
from zgrade.notation.vocabulary import Vocabulary, split_word

# With these bounds, the tree is within all of the reader's limits.
_DEEPEST = 8  # brackets
_MOST_BARS = 2  # in one term
_PRINTED = re.compile(r"[-+*/^(),.\[\]{}A-Za-z0-9]{1,2000}")
_TOKEN = re.compile(r"[0-9]{1,50}(?:\.[0-9]{1,50})?|[A-Za-z][A-Za-z0-9]{0,50}|.")
_TIGHT_COMMA = re.compile(r"[0-9],[0-9]")
_THREE_WHOLES = re.compile(r"(?<![\w.])[0-9]+,[0-9]+,[0-9]+(?![\w.])")  # their commas separate
_SET_PHRASE = re.compile(r"origin|\(x[0-9]", re.IGNORECASE)  # (x2) is a multiplicity
_CONSTANTS = ("e", "j", "pi")


class _NotPrinted(Exception):
    pass


def is_compact(text: str) -> bool:
    """Whether it has only the characters that we print in a formula, a matrix or a set."""
    return _PRINTED.fullmatch(text) is not None


def read_printed(text: str, vocabulary: Vocabulary) -> Node | None:
    """For a text that `is_compact`. None leaves it to the grammar."""
    if not vocabulary.author and _TIGHT_COMMA.search(text) and not _THREE_WHOLES.search(text):
        return None  # it could be a decimal comma
    if text.startswith("{") and _SET_PHRASE.search(text):
        return None
    try:
        return _Reader(text, vocabulary).whole()
    except _NotPrinted:
        return None


class _Reader:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._left = [" ", *reversed(_TOKEN.findall(text))]  # the next token is the last
        self._vocabulary = vocabulary
        self._is_typed = not vocabulary.author

    def whole(self) -> Node:
        expect, opener = self._vocabulary.context.expect, self._left[-1]
        if expect == "value" and not self._is_typed:
            expect = {"{": "set", "[": "matrix"}.get(opener, expect)
        tree: Node
        if expect == "set":
            tree = Multiset(self._listed("{", "}", limits.MAX_SET_ITEMS))
        elif expect == "matrix" and opener == "[":
            tree = self._matrix()
        elif expect in ("value", "matrix"):
            tree = self._sum(0)
        else:
            raise _NotPrinted
        self._take(" ")
        return tree

    def _take(self, token: str) -> None:
        if self._left.pop() != token:
            raise _NotPrinted

    def _matrix(self) -> Matrix:
        rows: list[tuple[Node, ...]] = []
        while not rows or self._left[-1] == ",":
            self._left.pop()
            rows.append(self._listed("[", "]", limits.MAX_MATRIX_SIDE))
        self._take("]")
        if len(rows) > limits.MAX_MATRIX_SIDE or len(set(map(len, rows))) > 1:
            raise _NotPrinted
        return Matrix(tuple(rows))

    def _listed(self, opener: str, closer: str, most: int) -> tuple[Node, ...]:
        self._take(opener)
        items = [self._sum(0)]
        while self._left[-1] == "," and len(items) < most:
            self._left.pop()
            items.append(self._sum(0))
        self._take(closer)
        return tuple(items)

    def _sum(self, depth: int) -> Node:
        left = self._left
        terms = [] if left[-1] == "-" else [self._term(depth)]
        while left[-1] in "+-":
            terms.append(Negation(self._term(depth)) if left.pop() == "-" else self._term(depth))
        return total(terms)

    def _term(self, depth: int) -> Node:
        left, first = self._left, self._factor(depth)
        if left[-1] not in "*/":
            return first
        factors, bars = [first], 0
        while left[-1] in "*/":
            if left.pop() == "*":
                factors.append(self._factor(depth))
                continue
            below, bars = self._factor(depth), bars + 1
            if is_zero(below) or bars > _MOST_BARS:
                raise _NotPrinted
            factors = [Quotient(product(factors), below)]
        return product(factors)

    def _factor(self, depth: int) -> Node:
        left, base = self._left, self._primary(depth)
        if left[-1] != "^":
            return base
        left.pop()
        first, exponent = left[-1], self._primary(depth)
        if self._is_typed and first != "(":
            may_be_two = first[0] in "23456789" and len(first) > 1  # z^23
            may_go_on = left[-1] in "*/" and (first == "1" or base == E)  # x^1/2 and e^a*t
            if may_be_two or may_go_on:
                raise _NotPrinted
        return Power(base, exponent)

    def _primary(self, depth: int) -> Node:
        token = self._left.pop()
        if token[0].isdigit():
            return number(token, 0)
        if token == "(":
            return self._bracketed(depth)
        if not token[0].isalpha():
            raise _NotPrinted
        is_called = self._left[-1] == "("
        piece, *more = split_word(self._vocabulary, token, is_called)
        if more or piece.others:
            raise _NotPrinted
        if is_called and piece.kind == "function" and self._is_plain_function(token, piece.meaning):
            self._left.pop()
            return Call(token, (self._bracketed(depth),))
        if piece.node and self._is_plain_atom(token, piece.node):
            return piece.node
        raise _NotPrinted

    def _bracketed(self, depth: int) -> Node:
        if depth == _DEEPEST:
            raise _NotPrinted
        inside = self._sum(depth + 1)
        self._take(")")
        return inside

    def _is_plain_function(self, word: str, meaning: str) -> bool:
        is_doubtful = self._is_typed and word.startswith(("log", "a"))  # log10, or a times sin
        return word == meaning and FUNCTIONS.get(word) == 1 and not is_doubtful

    def _is_plain_atom(self, word: str, node: Node) -> bool:
        """Any other word of a student's may be part of a phrase."""
        if not isinstance(node, Name):
            return word in _CONSTANTS
        return not self._is_typed or word in self._vocabulary.names
