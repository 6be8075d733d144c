"""Trees as LaTeX, set as a textbook would."""

import re
from itertools import pairwise

from zgrade.notation.greek import LETTERS
from zgrade.notation.printer import inequality
from zgrade.notation.tree import (
    Assignments,
    Call,
    Constant,
    Equation,
    Infinity,
    Intervals,
    Matrix,
    Multiset,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sample,
    Sum,
    Transpose,
)
from zgrade.notation.walk import names_in

_GREEK = "|".join(sorted(LETTERS, key=len, reverse=True))
_SUBSCRIPTED = re.compile(
    rf"({_GREEK})_?([A-Za-z]?\d*)|([A-Za-z])_?([a-z]?\d*|(?<=_)[A-Za-z\d]+)|([A-Z])([a-z]{{2,3}}\d*)"
)
_OPERATORS = {
    "log": r"\ln",
    "log10": r"\log_{10}",
    "re": r"\operatorname{Re}",
    "im": r"\operatorname{Im}",
    **{name: rf"\arc{name[1:]}" for name in ("asin", "acos", "atan")},
    **{name: rf"\{name}" for name in ("sin", "cos", "tan", "sec", "csc", "cot")},
    **{name: rf"\{name}" for name in ("sinh", "cosh", "tanh", "coth")},
}
_POWER_ON_NAME = {"sin", "cos", "tan", "sec", "csc", "cot", "sinh", "cosh", "tanh", "coth"}


def to_latex(node: Node) -> str:
    r"""The formula without dollar signs: `-\frac{2 z}{\left(z - 1\right)^{2}}`."""
    match node:
        case Matrix(rows):
            return _matrix(rows)
        case Multiset(items):
            listed = r",\; ".join(map(to_latex, items))
            return rf"\left\{{{listed}\right\}}" if items else r"\emptyset"
        case Equation(left, right):
            return f"{to_latex(left)} = {to_latex(right)}"
        case Assignments(items):
            return r",\quad ".join(f"{_label(label)} = {to_latex(value)}" for label, value in items)
        case Intervals(variable, pieces):
            chains = (inequality(piece, Name(variable)) for piece in pieces)
            return r" \quad \text{or} \quad ".join(" ".join(map(_side, chain)) for chain in chains)
    return _formula(node, False)


def _side(part: Node | str) -> str:
    return {"<=": r"\le", ">=": r"\ge"}.get(part, part) if isinstance(part, str) else to_latex(part)


def _formula(node: Node, small: bool) -> str:
    """`small` is for exponents and indices, where fractions take a slash."""
    node = _sign_in_front(node)
    match node:
        case Number():
            return _number(node, small)
        case Name(name) | Constant(name):
            return _name(name)
        case Negation(operand):
            return "-" + _factor(operand, small)
        case Sum(terms):
            return _sum(terms, small)
        case Product(factors):
            return _product(factors, small)
        case Quotient(numerator, denominator):
            return _quotient(numerator, denominator, small)
        case Power(base, exponent):
            return _power(base, exponent, small)
        case Call():
            return _call(node, small)
        case Sample(signal, index):
            return _name(signal) + _index(index)
        case Transpose(operand):
            return _base(operand, small) + r"^\top"
        case Matrix() | Multiset() | Equation() | Assignments() | Intervals():
            return to_latex(node)
        case Infinity():
            return r"\infty"
    return r"\text{does not exist}"


def _sign_in_front(node: Node) -> Node:
    """(-a)*b and (-a)/b as -(a*b) and -(a/b)."""
    match node:
        case Product(factors) if isinstance(first := _sign_in_front(factors[0]), Negation):
            return Negation(Product((first.operand, *factors[1:])))
        case Quotient(top, bottom) if isinstance(first := _sign_in_front(top), Negation):
            return Negation(Quotient(first.operand, bottom))
    return node


def _number(node: Number, small: bool) -> str:
    mantissa, _, exponent = node.decimal.lower().partition("e")
    if exponent:
        return rf"{mantissa} \times 10^{{{int(exponent)}}}"
    if mantissa or small or node.value.denominator == 1:
        return mantissa or str(node.value)
    return rf"\frac{{{node.value.numerator}}}{{{node.value.denominator}}}"


def _name(name: str) -> str:
    match = _SUBSCRIPTED.fullmatch(name)
    if match is None:
        stem = name.rstrip("0123456789")
        head = r"\mathit{" + stem.replace("_", r"\_") + "}" if stem.isidentifier() else stem
        subscript = name[len(stem) :]
    else:
        head, subscript = (part for part in match.groups() if part is not None)
        head = "\\" + head if head in LETTERS else head
    return f"{head}_{{{subscript}}}" if subscript else head


def _label(label: str) -> str:
    """A name, or a sample such as y[0]."""
    name, bracket, index = label.partition("[")
    return _name(name) + bracket + index


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _factor(node: Node, small: bool) -> str:
    text = _formula(node, small)
    return _bracketed(text) if isinstance(node, Sum) or text.startswith("-") else text


def _sum(terms: tuple[Node, ...], small: bool) -> str:
    gap = "" if small else " "
    texts = [
        _factor(term, small) if isinstance(term, Sum) else _formula(term, small) for term in terms
    ]
    rest = (f"-{gap}{text[1:]}" if text[0] == "-" else f"+{gap}{text}" for text in texts[1:])
    return gap.join([texts[0], *rest])


def _product(factors: tuple[Node, ...], small: bool) -> str:
    texts = [_factor(factor, small) for factor in factors]
    if small:  # a slash must not seem to take in the factors after it
        texts[:-1] = [
            _bracketed(text) if _is_fraction(factor) and "/" in text else text
            for factor, text in zip(factors[:-1], texts, strict=False)
        ]
    joined = texts[0]
    for before, text in pairwise(texts):
        joined += (r" \cdot " if _needs_dot(before, text) else " ") + text
    return joined


def _needs_dot(before: str, after: str) -> bool:
    """Side by side, 2 and 3^k would be 23^k, 2 and 1/2 a mixed number, and u and (k) a step."""
    if after[0].isdigit() or after.startswith((".", r"\frac")):
        return True
    return after.startswith(r"\left(") and before in ("1", "u", r"\delta")


def _is_fraction(node: Node) -> bool:
    if isinstance(node, Number):
        return node.value.denominator != 1 and not node.decimal
    return isinstance(node, Quotient)


def _quotient(numerator: Node, denominator: Node, small: bool) -> str:
    if not small:
        return rf"\frac{{{_formula(numerator, False)}}}{{{_formula(denominator, False)}}}"
    below = _formula(denominator, True) if isinstance(denominator, Power) else None
    return f"{_factor(numerator, True)}/{below or _base(denominator, True)}"


def _base(node: Node, small: bool) -> str:
    text = _formula(node, small)
    match node:
        case Number(_, decimal):
            bare = not _is_fraction(node) and "e" not in decimal.lower()
        case Call(function):
            bare = function in ("abs", "binomial", "u", "delta")
        case _:
            bare = isinstance(node, Name | Constant | Matrix | Sample)
    return text if bare else _bracketed(text)


def _power(base: Node, exponent: Node, small: bool) -> str:
    raised = _formula(exponent, True)
    if isinstance(base, Call) and base.function in _POWER_ON_NAME and raised.isdigit():
        argument = _bracketed(_formula(base.arguments[0], small))
        return f"{_OPERATORS[base.function]}^{{{raised}}}{argument}"
    return f"{_base(base, small)}^{{{raised}}}"


def _call(node: Call, small: bool) -> str:
    first = node.arguments[0]
    match node.function:
        case "exp":
            return f"e^{{{_formula(first, True)}}}"
        case "u" | "delta":
            return _name(node.function) + _index(first)
        case "factorial":
            return _base(first, small) + "!"
    arguments = [_formula(argument, small) for argument in node.arguments]
    match node.function:
        case "sqrt":
            return rf"\sqrt{{{arguments[0]}}}"
        case "abs":
            return rf"\left|{arguments[0]}\right|"
        case "binomial":
            return rf"\binom{{{arguments[0]}}}{{{arguments[1]}}}"
    operator = _OPERATORS.get(node.function) or rf"\operatorname{{{node.function}}}"
    return operator + _bracketed(", ".join(arguments))


def _index(index: Node) -> str:
    """Square brackets for a sequence, round ones for a function of continuous time."""
    text = _formula(index, True)
    return f"({text})" if "t" in names_in(index) else f"[{text}]"


def _matrix(rows: tuple[tuple[Node, ...], ...]) -> str:
    lines = (" & ".join(map(to_latex, row)) for row in rows)
    return r"\begin{bmatrix} " + r" \\ ".join(lines) + r" \end{bmatrix}"
