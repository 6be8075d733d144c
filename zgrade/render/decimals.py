"""A key in decimals, to hold a handwritten answer against."""

from fractions import Fraction

from zgrade.equivalence.kinds.table import KINDS
from zgrade.errors import InputError
from zgrade.notation.latex import to_latex
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.reader import Context, parse
from zgrade.notation.tree import Constant, Negation, Node, Number, Product, Quotient, Sum
from zgrade.notation.walk import with_children

_DIGITS = 4


def decimal_latex(text: str, kind: str) -> str:
    """Empty if it would say the same as the exact form."""
    if KINDS[kind].is_words:
        return ""
    try:
        tree = parse(text, Context(expect=KINDS[kind].expect))
        latex = to_latex(in_decimals(tree))
        return "" if latex == to_latex(tree) else latex
    except InputError:
        return ""


def in_decimals(node: Node) -> Node:
    """With each part that is a plain number rounded. Whole numbers stay whole."""
    if node == Constant("j"):
        return node
    if (value := _value(node)) is not None:
        return _literal(value)
    if isinstance(node, Quotient) and _value(node.denominator):
        top = node.numerator
        factors = top.factors if isinstance(top, Product) else (top,)
        if not isinstance(top, Sum):
            return in_decimals(Product((Quotient(Number(Fraction(1)), node.denominator), *factors)))
    if isinstance(node, Sum | Product):
        parts = node.terms if isinstance(node, Sum) else node.factors
        numbers = tuple(part for part in parts if _value(part) is not None)
        if 1 < len(numbers) < len(parts):
            others, joined = [x for x in parts if x not in numbers], type(node)(numbers)
            node = Sum((*others, joined)) if isinstance(node, Sum) else Product((joined, *others))
    return with_children(node, in_decimals)


def _value(node: Node) -> complex | None:
    try:
        value = evaluate_number(node)
    except (InputError, ArithmeticError):
        return None
    return value if abs(value) < 1e15 else None


def _literal(value: complex) -> Node:
    real, imaginary = (x if abs(x) > 1e-12 * abs(value) else 0.0 for x in (value.real, value.imag))
    if imaginary:
        size = Product((_literal(abs(imaginary)), Constant("j")))
        term = Negation(size) if imaginary < 0 else size
        return Sum((_literal(real), term)) if real else term
    if real < 0:
        return Negation(_literal(-real))
    if abs(real - round(real)) <= 1e-12 * real:
        return Number(Fraction(round(real)))
    spelled = f"{real:.1f}" if real >= 1000 else f"{real:.{_DIGITS}g}"
    spelled = f"{real:#.{_DIGITS}g}" if spelled.isdecimal() else spelled
    return Number(Fraction(spelled), spelled)
