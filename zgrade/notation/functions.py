"""Function calls in their many spellings, lowered to the few that the tree has."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from zgrade.notation import atoms, coefficients, matrices, piecewise
from zgrade.notation.build import (
    MINUS_ONE,
    PI,
    TWO,
    UNIT,
    E,
    J,
    call,
    integer,
    minus,
    phasor,
    product,
    radians,
)
from zgrade.notation.commas import has_loose_comma, must_be_decimal, tight_commas, with_points
from zgrade.notation.cursor import checked_size
from zgrade.notation.errors import ReadError
from zgrade.notation.tokens import (
    GROUPS,
    OPERAND_ENDS,
    OPERAND_STARTS,
    RELATIONS,
    Token,
    Tokens,
    kinds_of,
    spelled,
    split,
)
from zgrade.notation.tree import (
    FUNCTIONS,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sample,
    Sum,
)

if TYPE_CHECKING:
    from zgrade.notation.grammar import Parser

_BRACKETS = ("(", "[", "{", "set")
_INVERTIBLE = ("sin", "cos", "tan", "sec", "csc", "cot", "sinh", "cosh", "tanh")
_MOST_FACTORS = 8  # in an argument without brackets


def _root(value: Node, index: Node) -> Node:
    odd = isinstance(index, Number) and index.value % 2 == 1
    if odd and isinstance(value, Negation):  # the cube root of -8 is -2
        return Negation(Power(value.operand, Quotient(UNIT, index)))
    return Power(value, Quotient(UNIT, index))


def _logarithm(value: Node, base: Node) -> Node:
    if base in (E, integer(10)):
        return call("log" if base == E else "log10", value)
    return Quotient(call("log", value), call("log", base))


def _extreme(a: Node, b: Node, larger: bool) -> Node:
    gap = call("abs", minus(a, b))
    return checked_size(Quotient(Sum((a, b, gap if larger else Negation(gap))), TWO))


def _remainder(a: Node, b: Node) -> Node:
    return checked_size(minus(a, Product((b, call("floor", Quotient(a, b))))))


_LOWERED: dict[tuple[str, int], Callable[..., Node]] = {
    ("ln", 1): lambda x: call("log", x),
    ("log2", 1): lambda x: _logarithm(x, TWO),
    ("log", 2): _logarithm,
    ("cbrt", 1): lambda x: _root(x, integer(3)),
    ("root", 1): lambda x: call("sqrt", x),
    ("root", 2): _root,
    ("power", 2): Power,
    ("max", 2): lambda a, b: _extreme(a, b, larger=True),
    ("min", 2): lambda a, b: _extreme(a, b, larger=False),
    ("mod", 2): _remainder,
    ("ramp", 1): lambda x: checked_size(Product((x, call("u", x)))),
    ("gamma", 1): lambda x: call("factorial", minus(x, UNIT)),
    ("ratio", 2): Quotient,
    ("same", 1): lambda x: x,
    ("radians", 1): radians,
    ("cis", 1): phasor,
    ("complex", 2): lambda x, y: Sum((x, Product((y, J)))),
    ("sind", 1): lambda x: call("sin", radians(x)),
    ("cosd", 1): lambda x: call("cos", radians(x)),
    ("tand", 1): lambda x: call("tan", radians(x)),
    ("acot", 1): lambda x: call("atan", Quotient(UNIT, x)),
    ("asec", 1): lambda x: call("acos", Quotient(UNIT, x)),
    ("acsc", 1): lambda x: call("asin", Quotient(UNIT, x)),
    ("atan", 2): lambda y, x: call("atan2", y, x),
    ("delta", 2): lambda k, at: call(
        "delta", minus(at, k) if isinstance(k, Number) else minus(k, at)
    ),
}


def application(parser: Parser, token: Token) -> Node:
    """What follows a function's name: `(x)`, `^2(x)`, `_2(x)`, ` 2k` and so on."""
    name = token.meaning
    if token.kind == "signal":
        parser.accept("_")
        return Sample(name, parser.primary())
    if name in matrices.FUNCTIONS:
        return matrices.function(parser, token, parser.take())
    if name in ("tf", "zpk"):
        return coefficients.model(parser, token, parser.take())
    if name == "same" and kinds_of(parser.peek().items) & RELATIONS:  # double(k >= 1)
        return parser.primary()
    if name == "piecewise":
        return piecewise.function(parser, parser.take())
    if name == "log" and parser.accept("_"):
        atoms.split_first_digit(parser, surely=parser.peek(1).kind not in OPERAND_STARTS)
        base = parser.primary()
        return _logarithm(
            _open_argument(parser, token)
            if parser.peek().kind not in _BRACKETS
            else parser.primary(),
            base,
        )
    if token.text == "√" and parser.peek().kind == "[" and parser.peek(1).kind == "{":
        index = parser.formula(parser.take().items, token)
        return _root(parser.primary(), index)
    if token.text == "√" and len(sides := split(parser.peek().items, ("&",))) == 2:  # Word's √(3&8)
        group = parser.take()
        return _root(parser.formula(sides[1], group), parser.formula(sides[0], group))
    if token.text == "√" and parser.peek().start > token.start + 1:  # typed as a command
        atoms.split_first_digit(parser)
    if factor := _leading_name(parser, token):
        plain = replace(token, text=token.text[1:], meaning=token.text[1:])
        return Product((Name(factor), application(parser, plain)))
    if parser.accept("^"):
        return _raised(parser, token)
    return _applied(parser, token, name, _arguments(parser, token))


def _leading_name(parser: Parser, token: Token) -> str:
    """Where the problem has such a name, Acos(b) and 2acos(b) are products; 2*acos(b) is not."""
    letter, names = token.text[0], parser.context.names
    if parser.author or letter not in "aA" or token.text[1:] not in _INVERTIBLE:
        return ""
    name = next((each for each in (letter, letter.swapcase()) if each in names), "")
    is_glued = parser.peek(-2).kind in OPERAND_ENDS and not token.spaced
    usual = letter == name and (letter == "A" or is_glued)
    return name if name and usual != parser.choices.pick("arc", token.start) else ""


def _raised(parser: Parser, token: Token) -> Node:
    """sin^2(x) is a square, sin^-1(x) the inverse function, and exp^(x) is exp(x)."""
    name = token.meaning
    atoms.split_first_digit(parser)
    exponent = Negation(parser.primary()) if parser.accept("-") else parser.primary()
    if name == "exp" and exponent != TWO:
        return call(name, exponent)
    if exponent != MINUS_ONE:
        return Power(_applied(parser, token, name, _arguments(parser, token)), exponent)
    if name not in _INVERTIBLE:
        raise ReadError(f"Write 1/{token.text}(x), or name the inverse function.", token.start)
    return _applied(parser, token, "a" + name, _arguments(parser, token))


def _applied(parser: Parser, token: Token, name: str, arguments: list[Node]) -> Node:
    count = len(arguments)
    if name == "u" and arguments[1:] == [UNIT]:  # Heaviside(k, 1) states the value at zero
        return call(name, arguments[0])
    if count == 2 and token.text in ("Log", "ArcTan") and parser.peek(-1).kind == "[":
        arguments.reverse()  # Mathematica's order
    if (name, count) in _LOWERED:
        return _LOWERED[name, count](*arguments)
    if FUNCTIONS.get(name) != count:
        wanted = "two arguments" if FUNCTIONS.get(name) == 2 or count == 1 else "one argument"
        raise ReadError(f"'{token.text}' takes {wanted}. Check the commas.", token.start)
    if name == "log" and parser.choices.pick("logarithm", token.start):
        return call("log10", *arguments)
    return call(name, *arguments)


def _arguments(parser: Parser, token: Token) -> list[Node]:
    if token.meaning in ("u", "delta") and parser.accept("_"):
        if parser.peek().kind not in GROUPS:
            return [parser.primary()]
        is_index = "atom" in kinds_of(parser.peek().items)
        # Older books call the step u_{-1}(k).
        if not is_index and (token.meaning, spelled(parser.take().items)) != ("u", "-1"):
            raise ReadError("Write steps and impulses like u[k-1] and delta[k].", token.start)
    if parser.peek().kind not in _BRACKETS:
        return [_open_argument(parser, token)]
    group = parser.take()
    if not kinds_of(group.items) & {",", ";"}:
        return [parser.formula(group.items, group)]
    items = with_points(group.items) if _has_decimals(parser, token, group.items) else group.items
    return [parser.formula(run, group) for run in split(items, (",", ";"))]


def _has_decimals(parser: Parser, token: Token, items: Tokens) -> bool:
    """Whether the tight commas in a function's brackets are decimal commas."""
    name = token.meaning
    if has_loose_comma(items) or ";" in kinds_of(items):
        return True
    if name in ("log", "atan") and len(tight_commas(items)) == 1 and not must_be_decimal(items):
        usual = items[0].text == "0" or (name == "atan" and parser.peek(-1).kind == "(")
        return usual != bool(parser.choices.pick("comma", token.start))
    two = FUNCTIONS.get(name) == 2 or name == "u" or (name, 2) in _LOWERED
    return not two or name in ("log", "atan")


def _open_argument(parser: Parser, token: Token) -> Node:
    """An argument without brackets: all of `2k` after cos, but only the 2 after √."""
    wants_matrix, parser.wants_matrix = parser.wants_matrix, False
    node = parser.signed_factor()
    is_root = token.meaning in ("sqrt", "cbrt")
    usual = not is_root and (parser.peek().kind not in ("*", "/") or _has_pi(parser, node))
    if _argument_goes_on(parser, is_root) and usual != parser.choices.pick("reach", token.start):
        node = _longer_argument(parser, node, is_root)
    parser.wants_matrix = wants_matrix
    return node


def _has_pi(parser: Parser, first: Node) -> bool:
    return first == PI or (parser.peek().kind == "*" and parser.peek(1).node == PI)


def _argument_goes_on(parser: Parser, is_root: bool) -> bool:
    ahead = int(parser.peek().kind in ("*", "/") and not is_root)
    token = parser.peek(ahead)
    if token.kind == "number":
        return parser.peek(ahead + 1).kind != "^" and parser.peek(ahead - 1).kind != "number"
    return token.kind in ("atom", "frac", "vulgar") and not (is_root and token.node == J)


def _longer_argument(parser: Parser, first: Node, is_root: bool) -> Node:
    """Past a * or a /, the argument goes on only for an angle with pi in it, as in cos pi k/4."""
    factors, has_pi = [first], first == PI
    for count in range(_MOST_FACTORS):
        sign = parser.peek()
        if not _argument_goes_on(parser, is_root):
            break
        if count and sign.kind in ("*", "/") and has_pi == parser.choices.pick("reach", sign.start):
            break
        if parser.accept("/"):
            factors = [parser.quotient(product(factors), parser.factor(), sign)]
        else:
            parser.accept("*")
            factors.append(parser.factor())
            has_pi = has_pi or factors[-1] == PI
    return product(factors)
