"""The grammar of formulas, by recursive descent: sum, term, factor, primary."""

from zgrade.notation import atoms, functions, matrices, piecewise
from zgrade.notation.build import (
    NOUGHT,
    E,
    call,
    has_matrix,
    is_zero,
    phasor,
    product,
    radians,
    total,
)
from zgrade.notation.commas import with_points
from zgrade.notation.cursor import END, Choices, Cursor
from zgrade.notation.errors import ReadError
from zgrade.notation.tokens import GROUPS, OPERAND_STARTS, Token, Tokens, kinds_of, whole_number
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
)
from zgrade.notation.unknown_functions import is_applied
from zgrade.notation.vocabulary import Vocabulary

_SIGNS = frozenset("+-±∓")
_TERM_ENDS = _SIGNS | {END.kind}
_FACTOR_ENDS = _TERM_ENDS | {"*", "/"}
_POSTFIX = frozenset("^!°'")
_SIMPLE = ("number", "atom")


class Parser(Cursor):
    """Reads runs of tokens as formulas. One Parser serves one attempt at one text."""

    def __init__(self, vocabulary: Vocabulary, choices: Choices) -> None:
        super().__init__(vocabulary, choices)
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
        if "over" in kinds and self.accept("over"):
            node = self.quotient(node, self._sum(), near)
        elif "choose" in kinds and self.accept("choose"):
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
        count = self._minus_signs() if self.tokens[self.at].kind in _SIGNS else 0
        node = self._term()
        if self.tokens[self.at].kind == "∠":
            node = Product((node, phasor(self._angle())))
        return _negated(node, count) if count else node

    def _angle(self) -> Node:
        token, first = self.take(), self.at
        count = self._minus_signs()
        angle = _negated(self._term(), count)
        bare = kinds_of(self.tokens[first : self.at]) <= {"number", "-"}
        return radians(angle) if bare and self.choices.pick("degrees", token.start) else angle

    def _term(self) -> Node:
        tokens, at = self.tokens, self.at
        may_be_mixed = tokens[at].kind == "number" and tokens[at + 1].kind in OPERAND_STARTS
        factors = [(may_be_mixed and atoms.mixed_number(self)) or self.factor()]
        while (token := self.tokens[self.at]).kind not in _TERM_ENDS:
            if token.kind == "/":
                self.at += 1
                factors = [self.quotient(product(factors), self._denominator(token), token)]
            elif token.kind == "*" or (token.kind in (".", "times") and self._is_times(token)):
                self.at += 1
                factors.append(self.signed_factor())
                if token.text == ".*" and all(map(has_matrix, factors[-2:])):
                    raise _entrywise(token)
            elif self._continues_product():
                self._join(factors)
            elif token.kind == "unit":
                self._skip_unit()
            else:
                break
        return product(factors)

    def _continues_product(self) -> bool:
        """Whether a factor comes next with no sign before it."""
        kind = self.tokens[self.at].kind
        return kind in OPERAND_STARTS or (kind == "|" and not self.open_bars)

    def _is_times(self, token: Token) -> bool:
        """The word, or the point of (z-1).(z-2); but not a point that ends a sentence."""
        after = self.peek(1)
        if token.kind == "times":
            return after.kind in OPERAND_STARTS
        return after.kind in OPERAND_STARTS - {"number"} and token.spaced == after.spaced

    def _join(self, factors: list[Node]) -> None:
        """Take a factor that has no sign before it."""
        token, before, last = self.peek(), self.peek(-1), factors[-1]
        if token.kind == "number" == before.kind:
            bare = isinstance(last.denominator if isinstance(last, Quotient) else last, Number)
            if not token.spaced or (bare and self.peek(1).kind != "^"):
                problem = "Two numbers stand side by side. Put * or + between them, or join them."
                raise ReadError(problem, token.start)
        if token.spaced and token.kind == before.kind and "word" in (token.meaning, before.meaning):
            raise ReadError("This looks like a sentence. Type only the formula.", before.start)
        if token.text.startswith(".") and not token.spaced and not isinstance(last, Constant):
            problem = "Is this point a product or a decimal? Write * or 0. in its place."
            raise ReadError(problem, token.start)
        if isinstance(last, Matrix) and (stacked := matrices.stacked_row(self, last)):
            factors[-1] = stacked
        else:
            factors.append(self.factor())

    def _skip_unit(self) -> None:
        self.at += 1
        if self.peek().kind == "/" and self.peek(1).text in ("s", "sec", "sample", "second"):
            self.at += 2 + (self.peek(2) is not END and self.peek(2).joined)

    def _denominator(self, slash: Token) -> Node:
        """One factor; or else, in z/(z-1)(z-2), those that follow it without a sign."""
        factors = [self.signed_factor()]
        if not self._continues_product() or self.peek().meaning in ("u", "delta", "matrix"):
            return factors[0]
        if self.wants_matrix and self.peek().kind in ("[", "grid"):
            return factors[0]
        if self.author and isinstance(factors[0], Number) and self.peek().spaced:
            return factors[0]  # 1/2 z
        pick = self.choices.pick("bar", slash.start, 3)
        while pick and self._continues_product() and self.peek().meaning not in ("u", "delta"):
            self._join(factors)
            pick = pick == 1
        return product(factors)

    def quotient(self, numerator: Node, denominator: Node, token: Token) -> Node:
        if is_zero(denominator):
            raise ReadError("This divides by zero. Check the denominator.", token.start)
        return Quotient(numerator, denominator)

    def signed_factor(self) -> Node:
        if self.tokens[self.at].kind not in _SIGNS:
            return self.factor()
        count = self._minus_signs()
        return _negated(self.factor(), count)

    def factor(self) -> Node:
        """A primary with its power, factorial, degree sign or transpose."""
        node = self.primary()
        token = self.tokens[self.at]
        if token.kind in _FACTOR_ENDS:
            return node
        if token.text == "T" and isinstance(node, Matrix) and self._is_flat_transpose(token):
            self.at += 1
            return matrices.transposed(node)
        if token.kind not in _POSTFIX:
            return self._flattened_power(node, token)
        seen = set()
        while (token := self.tokens[self.at]).kind in _POSTFIX and token.kind not in seen:
            seen.add(token.kind)
            node = self._postfix(node, token)
        return node

    def _is_flat_transpose(self, token: Token) -> bool:
        """The T of [0 1]T, where it cannot be the period."""
        names = self.vocabulary.folded
        return not (self.author or token.spaced or "t" in names or "h" in names)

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
        if token.text == ".^" and has_matrix(node):
            raise _entrywise(token)
        return Power(node, self._exponent(node, token))

    def _exponent(self, base: Node, caret: Token) -> Node:
        """One factor; or else, in e^-2k, those that follow it."""
        self.descend(caret)
        wants_matrix, self.wants_matrix = self.wants_matrix, False
        count = self._minus_signs()
        if caret.text == "^" and not count:
            atoms.split_first_digit(self)
        first, node, after = self.peek(), self.primary(), self.peek()
        if after.kind in ("^", "!") and self.peek(1).kind != "°":
            node = self._postfix(node, after)
        elif (
            first.kind in _SIMPLE and after.kind not in _TERM_ENDS and self._may_extend(base, first)
        ):
            pick = self.choices.pick("exponent", caret.start, 3 if base == E else 2)
            while pick and self._may_extend(base, first):
                node = self._extended(node)
                pick = pick == 1
        self.depth -= 1
        self.wants_matrix = wants_matrix
        return _negated(node, count)

    def _may_extend(self, base: Node, first: Token) -> bool:
        token, ahead = self.peek(), 0
        if isinstance(base, Name) and base.name == self.vocabulary.variable:
            return False
        if self.author:  # e^-2t and a^kT, but not T^2z or a^kb^k
            touches = token.kind == "atom" and not token.spaced and self.peek(1).kind != "^"
            return touches and (base == E or first.kind == "atom")
        is_root = first.text == "1" or (self.peek(-2).kind == "-" and first.node == Name("k"))
        if token.kind == "/" and is_root and base != E:  # x^1/2 and 2^-k/2
            return self.peek(1).kind == "number" and self.peek(2).kind != "^"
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
        if (kind not in OPERAND_STARTS and kind != "|") or kind == "unknown":
            raise self.stuck()
        self.at += 1
        if token.node is not None:
            if self.tokens[self.at].kind not in OPERAND_STARTS and atoms.is_plain(self, token):
                return token.node
            if isinstance(token.node, Name) and is_applied(self, token, token.node.name):
                return call(token.node.name, self.formula(self.take().items, token))
            if kind == "atom":
                return atoms.atom(self, token, token.node)
            if token.text == "1" and atoms.is_step(self, token):
                return call("u", self.formula(self.take().items, token))
            return atoms.number(self, token, token.node)
        if kind in GROUPS:
            return self._group(token)
        if self.peek().kind in GROUPS and kind != "|":  # its brackets count as the level
            return self._compound(token)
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
                return NOUGHT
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

    def _group(self, token: Token) -> Node:
        if token.kind == "bars":
            return call("abs", self.formula(token.items, token))
        return (
            piecewise.bracketed(self, token)
            or matrices.matrix(self, token)
            or self.formula(token.items, token, self.wants_matrix)
        )


def _entrywise(token: Token) -> ReadError:
    message = f"'{token.text}' works entry by entry. Write the entries out, or drop the point."
    return ReadError(message, token.start)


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
