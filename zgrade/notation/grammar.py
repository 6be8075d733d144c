"""The grammar of formulas, by recursive descent: sum, term, factor, primary."""

from dataclasses import replace

from zgrade.notation import functions, matrices, piecewise
from zgrade.notation.build import (
    ZERO,
    E,
    call,
    has_matrix,
    integer,
    is_zero,
    phasor,
    product,
    radians,
    total,
)
from zgrade.notation.commas import with_points
from zgrade.notation.cursor import END, Choices, Cursor
from zgrade.notation.errors import ReadError
from zgrade.notation.tokens import (
    GROUPS,
    OPERAND_STARTS,
    Token,
    Tokens,
    kinds_of,
    whole_number,
)
from zgrade.notation.tree import (
    Constant,
    Matrix,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
)
from zgrade.notation.vocabulary import Vocabulary

_SIGNS = frozenset("+-±∓")
_POSTFIX = frozenset("^!°'")
_SIMPLE = ("number", "atom")


class Parser(Cursor):
    """Reads runs of tokens as formulas. One Parser serves one attempt at one text."""

    def __init__(self, vocabulary: Vocabulary, choices: Choices) -> None:
        super().__init__(vocabulary, choices)
        self.wants_matrix = False  # brackets at this level may well hold a matrix
        self.open_bars = 0
        self.plus_minus: dict[int, str] = {}  # the sign that each ± stands for, by position

    def formula(self, tokens: Tokens, near: Token, wants_matrix: bool = False) -> Node:
        """All of the tokens as one formula. `near` is blamed if there are none."""
        kinds = kinds_of(tokens)
        if "," in kinds:
            tokens = with_points(tokens)
        if "\n" in kinds:
            tokens = _unwrapped(tokens)
        if not tokens:
            raise ReadError("A value is missing here. Type one, or remove this.", near.start)
        outer = self.tokens, self.at, self.wants_matrix, self.open_bars
        self.tokens, self.at, self.wants_matrix, self.open_bars = [*tokens, END], 0, wants_matrix, 0
        self.descend(near)
        node = self._sum()
        if self.accept("over"):
            node = self.quotient(node, self._sum(), near)
        elif self.accept("choose"):
            node = call("binomial", node, self._sum())
        if self.tokens[self.at] is not END:
            raise self.stuck()
        self.depth -= 1
        self.tokens, self.at, self.wants_matrix, self.open_bars = outer
        return node

    def _sum(self) -> Node:
        terms = [self._signed_term()]
        while self.tokens[self.at].kind in _SIGNS:
            terms.append(self._signed_term())
        return total(terms)

    def _minus_signs(self) -> int:
        """Take the signs that come next, and count the negative ones."""
        count = taken = 0
        while (token := self.tokens[self.at]).kind in _SIGNS:
            sign = (
                self.plus_minus.get(token.start, token.kind) if token.kind in "±∓" else token.kind
            )
            if sign not in "+-":
                raise self.stuck()
            if taken == 3:
                raise ReadError("There are too many signs in a row. Keep one.", token.start)
            count, taken, self.at = count + (sign == "-"), taken + 1, self.at + 1
        return count

    def _signed_term(self) -> Node:
        count = self._minus_signs()
        node = self._term()
        if self.tokens[self.at].kind == "∠":
            node = Product((node, phasor(self._angle())))
        return _negated(node, count)

    def _angle(self) -> Node:
        token, first = self.take(), self.at
        count = self._minus_signs()
        angle = _negated(self._term(), count)
        bare = kinds_of(self.tokens[first : self.at]) <= {"number", "-"}
        return radians(angle) if bare and self.choices.pick("degrees", token.start) else angle

    def _term(self) -> Node:
        factors = [self._mixed_number() or self.factor()]
        while True:
            token = self.tokens[self.at]
            if token.kind == "/":
                self.at += 1
                factors = [self.quotient(product(factors), self._denominator(token), token)]
            elif token.kind == "*" or self._stands_for_times(token):
                self.at += 1
                factors.append(self.signed_factor())
            elif self.continues_product():
                self._join(factors)
            elif token.kind == "unit":
                self._skip_unit()
            else:
                return product(factors)

    def continues_product(self) -> bool:
        """Whether a factor comes next with no sign before it."""
        token = self.tokens[self.at]
        if token.kind in OPERAND_STARTS:
            return not self._stands_for_times(token)
        return token.kind == "|" and not self.open_bars

    def _stands_for_times(self, token: Token) -> bool:
        """The x of 1.5x10^3, the point of (z-1).(z-2), and the word."""
        if token.kind in (".", "times"):
            return self.peek(1).kind in OPERAND_STARTS and self.peek(1).kind != "number"
        if token.text not in ("x", "X") or token.text.lower() in self.vocabulary.folded:
            return False
        if token.kind == "unknown":
            return self.peek(1).kind in OPERAND_STARTS and (
                self.peek(1).spaced or self.peek(1).joined
            )
        return not self.author and self.peek(1).text == "10" and self.peek(2).kind == "^"

    def _join(self, factors: list[Node]) -> None:
        """Take a factor that has no sign before it."""
        token, before, last = self.peek(), self.peek(-1), factors[-1]
        if token.kind == "number" == before.kind:
            bare = isinstance(last.denominator if isinstance(last, Quotient) else last, Number)
            if not token.spaced or (bare and self.peek(1).kind != "^"):
                problem = "Two numbers stand side by side. Put * or + between them, or join them."
                raise ReadError(problem, token.start)
        if isinstance(last, Matrix) and (stacked := matrices.stacked_row(self, last)):
            factors[-1] = stacked
        else:
            factors.append(self.factor())

    def _skip_unit(self) -> None:
        self.at += 1
        if self.peek().kind == "/" and self.peek(1).text in ("s", "sec", "sample", "second"):
            self.at += 2 + (self.peek(2) is not END and self.peek(2).joined)

    def _mixed_number(self) -> Node | None:
        """1½ and `1 1/2` are three halves; `2\\frac{1}{2}` is a product, or else five halves."""
        whole = self.tokens[self.at]
        if whole.kind != "number" or self.peek(1).kind not in ("vulgar", "number", "frac"):
            return None
        marker, second, third = self.peek(1), self.peek(2), self.peek(3)
        if marker.kind == "vulgar":
            parts, length = second.items[::2], 3
        elif marker.kind == "frac":
            parts, length = second.items + third.items, 4
        else:
            parts, length = [marker, third] if second.kind == "/" else [], 4
        numbers = [whole_number(token) or 0 for token in (whole, *parts)]
        if len(numbers) != 3 or not numbers[0] or not 0 < numbers[1] < numbers[2]:
            return None
        if self.peek(length).kind in _POSTFIX:
            return None
        self.at += length
        count, fraction = integer(numbers[0]), Quotient(integer(numbers[1]), integer(numbers[2]))
        if self.choices.pick("mixed", whole.start) == (marker.kind == "frac"):
            return Sum((count, fraction))
        return Product((count, fraction))

    def _denominator(self, slash: Token) -> Node:
        """One factor; or else, in z/(z-1)(z-2), those that follow it without a sign."""
        factors = [self.signed_factor()]
        if not self.continues_product() or self.peek().meaning in ("u", "delta", "matrix"):
            return factors[0]
        if self.wants_matrix and self.peek().kind in ("[", "grid"):
            return factors[0]
        pick = self.choices.pick("bar", slash.start, 3)
        while pick and self.continues_product() and self.peek().meaning not in ("u", "delta"):
            self._join(factors)
            pick = pick == 1
        return product(factors)

    def quotient(self, numerator: Node, denominator: Node, token: Token) -> Node:
        if is_zero(denominator):
            raise ReadError("This divides by zero. Check the denominator.", token.start)
        return Quotient(numerator, denominator)

    def signed_factor(self) -> Node:
        count = self._minus_signs()
        return _negated(self.factor(), count)

    def factor(self) -> Node:
        """A primary with its power, factorial, degree sign or transpose."""
        node = self.primary()
        token = self.tokens[self.at]
        if token.kind not in _POSTFIX:
            return self._flattened_power(node, token)
        seen = set()
        while (token := self.tokens[self.at]).kind in _POSTFIX and token.kind not in seen:
            seen.add(token.kind)
            node = self._postfix(node, token)
        return node

    def _flattened_power(self, node: Node, token: Token) -> Node:
        """Pasting can turn z², (z-1)² and e^(-k) into z2, (z-1)2 and e(-k)."""
        if token.spaced or self.author:
            return node
        if token.kind == "number":
            raised = 2 <= (whole_number(token) or 0) <= 9 and self.peek(1).kind != "^"
            raised = raised and (isinstance(node, Name) or self.peek(-1).kind in ("(", "["))
        else:
            raised = token.kind == "(" and node == E
        if raised and self.choices.pick("flattened", token.start):
            return Power(node, self.primary())
        return node

    def _postfix(self, node: Node, token: Token) -> Node:
        if token.kind == "'" and not has_matrix(node):
            raise self.stuck()
        self.at += 1
        if token.kind == "!":
            return call("factorial", node)
        mark = token if token.kind != "^" else self.peek()
        if mark.kind == "{" and len(mark.items) == 1:
            mark = mark.items[0]
        if mark.kind == "°" or (mark.text == "o" and mark.kind == "unknown"):
            self.at += token.kind == "^"
            return radians(node)
        if (mark.kind == "'" or mark.text in ("T", "t")) and has_matrix(node):
            self.at += token.kind == "^"
            return matrices.transposed(node)
        return Power(node, self._exponent(node, token))

    def _exponent(self, base: Node, caret: Token) -> Node:
        """One factor; or else, in e^-2k, those that follow it."""
        self.descend(caret)
        wants_matrix, self.wants_matrix = self.wants_matrix, False
        count, first = self._minus_signs(), self.peek()
        node = self.primary()
        if self.peek().kind in ("^", "!") and self.peek(1).kind != "°":
            node = self._postfix(node, self.peek())
        elif first.kind in _SIMPLE and self._may_extend(base, first):
            pick = self.choices.pick("exponent", caret.start, 3 if base == E else 2)
            while pick and self._may_extend(base, first):
                node = self._extended(node)
                pick = pick == 1
        self.depth -= 1
        self.wants_matrix = wants_matrix
        return _negated(node, count)

    def _may_extend(self, base: Node, first: Token) -> bool:
        token, ahead = self.peek(), 0
        if self.author or base == Name(self.vocabulary.variable):
            return False
        if token.kind in ("*", "/") and base == E:
            token, ahead = self.peek(1), 1
        if self.peek(ahead + 1).kind == "^":
            return False
        if base == E:
            return token.kind in _SIMPLE or (token.kind == "(" and not ahead)
        return token.kind == "atom" and not token.spaced and first.node != Name("k")

    def _extended(self, node: Node) -> Node:
        if self.accept("/"):
            return self.quotient(node, self.factor(), self.peek(-1))
        self.accept("*")
        return Product((*(node.factors if isinstance(node, Product) else (node,)), self.factor()))

    def primary(self) -> Node:
        token = self.tokens[self.at]
        kind = token.kind
        if token.node is not None:
            self.at += 1
            return (
                self._number(token, token.node)
                if kind == "number"
                else self._atom(token, token.node)
            )
        if (kind not in OPERAND_STARTS and kind != "|") or kind == "unknown":
            raise self.stuck()
        self.at += 1
        if kind in GROUPS:
            return self._group(token)
        self.descend(token)
        node = self._compound(token)
        self.depth -= 1
        return node

    def _compound(self, token: Token) -> Node:
        match token.kind:
            case "function" | "signal":
                return functions.application(self, token)
            case "frac":
                return self.quotient(self._braced(token), self._braced(token), token)
            case "binom":
                return call("binomial", self._braced(token), self._braced(token))
            case "vulgar":
                return self.primary()
            case "zero":
                return ZERO
        self.open_bars += 1
        inside = self._sum()
        self.open_bars -= 1
        if not self.accept("|"):
            raise ReadError("This '|' is never closed. Add its partner, or use abs().", token.start)
        return call("abs", inside)

    def _braced(self, command: Token) -> Node:
        if self.peek().kind not in GROUPS:
            raise ReadError(r"Both parts need braces, as in \frac{1}{2}.", command.start)
        return self.formula(self.take().items, command)

    def _number(self, token: Token, node: Node) -> Node:
        if token.text == "1" and functions.is_step(self):
            if not self.choices.pick("step", token.start):
                return call("u", self.formula(self.take().items, token))
        elif isinstance(node, Number) and "e" in token.text and not self.author:
            mantissa, _, exponent = token.text.partition("e")
            if mantissa.isdigit() and len(exponent) == 2 and exponent[0] in "+-":
                return self._scientific(token, node)
        return self._either(token, node)

    def _scientific(self, token: Token, node: Node) -> Node:
        """2e-1 is a fifth; or else twice Euler's number, less one."""
        if not self.choices.pick("euler", token.start):
            return node
        mantissa, _, (sign, digit) = token.text.partition("e")
        self.tokens[self.at : self.at] = [
            Token("atom", "e", token.start, node=E),
            Token(sign, sign, token.start),
            Token("number", digit, token.start, node=integer(int(digit))),
        ]
        return integer(int(mantissa))

    def _either(self, token: Token, node: Node) -> Node:
        if not token.others:
            return node
        options = (node, *token.others)
        return options[self.choices.pick("meaning", token.start, len(options))]

    def _atom(self, token: Token, node: Node) -> Node:
        if self.wants_matrix and token.text == "I" and isinstance(node, Constant):
            return matrices.identity(self)
        following = self.tokens[self.at]
        if self.author or not isinstance(node, Name):
            return self._either(token, node)
        if following.kind == "(" and self._only_decorates(node.name, following):
            self.at += 1
        stem, digit = node.name[:-1], node.name[-1]
        if (
            digit in "23456789"
            and stem in self.context.names
            and node.name not in self.context.names
        ):
            others = (
                Power(Name(stem), integer(int(digit))),
                Product((Name(stem), integer(int(digit)))),
            )
            token = replace(token, others=others)
        return self._either(token, node)

    def _only_decorates(self, name: str, group: Token) -> bool:
        """Whether the bracket in G1(z) only says what the block G1 depends on."""
        if len(group.items) != 1 or group.items[0].text not in ("z", "s") or not name[0].isupper():
            return False
        if name not in self.context.names or self.peek(1).kind == "^":
            return False
        if group.items[0].text not in self.vocabulary.names:
            return True
        return bool(self.choices.pick("argument", group.start))

    def _group(self, token: Token) -> Node:
        if token.kind == "bars":
            return call("abs", self.formula(token.items, token))
        return (
            piecewise.bracketed(self, token)
            or matrices.matrix(self, token)
            or self.formula(token.items, token, self.wants_matrix)
        )


def _negated(node: Node, count: int) -> Node:
    for _ in range(count):
        node = Negation(node)
    return node


def _unwrapped(tokens: Tokens) -> list[Token]:
    """Without the line breaks, but for one between two formulas."""
    kept: list[Token] = []
    for token, after in zip(tokens, [*tokens[1:], END], strict=True):
        ended = bool(kept) and kept[-1].kind not in ("+", "-", "*", "/", "^")
        if token.kind != "\n" or (ended and after.kind in OPERAND_STARTS):
            kept.append(token)
    return kept
