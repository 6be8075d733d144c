"""Writing numbers as on a board: exact while that is short, and in decimals otherwise."""

from zgrade.notation.tree import Assignments, Call, Constant, Equation, Matrix, Node, Number
from zgrade.notation.walk import names_in, walk
from zgrade.solvers.working.printer import Printer, Value, is_too_wide, listed

SHORT = 16  # characters of an exact number that is worth showing beside its decimals
_LONGEST_EXACT = 90
_LONGEST_DECIMAL = 10


def exact_and_decimal(value: Value, show: Printer, longest: int = _LONGEST_EXACT) -> str:
    """`exact`, `exact \\approx decimals`, or `\\approx decimals` if the exact form is too wide."""
    exact, near = _forms(value, show, longest)
    return rf"{exact} \approx {near}".lstrip() if near else exact


def equals(value: Value, show: Printer, longest: int = _LONGEST_EXACT) -> str:
    """The same as the end of an equation, with its sign."""
    latex = exact_and_decimal(value, show, longest)
    return latex if latex.startswith(r"\approx") else f"= {latex}"


def displayed(value: Value, show: Printer) -> str:
    """LaTeX for an answer. A function of time stays exact, and a wide matrix is taken apart."""
    node = show.tree(value)
    if isinstance(node, Matrix) and is_too_wide(node.rows, show):
        entries = (
            f"m_{{{i}{m}}} = {show.latex(entry)}"
            for i, row in enumerate(node.rows, 1)
            for m, entry in enumerate(row, 1)
        )
        return listed([r"\left[m_{im}\right]", *entries])
    if names_in(node) & set("kt") or isinstance(node, Assignments | Equation):
        return show.latex(node)
    return exact_and_decimal(value, show)


def quotient(top: Value, bottom: Value, result: Value, show: Printer) -> str:
    """The end of an equation: a fraction that is not worked out, and then its value."""
    exact = [_forms(each, show, SHORT)[0] for each in (top, bottom)]
    above, below = exact if all(exact) else (brief(top, show), brief(bottom, show))
    fraction, ending = rf"\frac{{{above}}}{{{below}}}", equals(result, show, 30)
    if below == "1" or ending.startswith(f"= {fraction}"):
        return ending
    if all(exact):
        return f"= {fraction} {ending}"
    return rf"\approx {fraction} \approx {show.rounded.latex(result)}"


def brief(value: Value, show: Printer) -> str:
    """LaTeX in decimals, unless the value is rational or has symbols in it."""
    exact, near = _forms(value, show, _LONGEST_EXACT)
    return near or exact


def _forms(value: Value, show: Printer, longest: int) -> tuple[str, str]:
    node, exact = show.tree(value), show.latex(value)
    if set(names_in(node)) - set("zskt"):
        return exact, ""
    long = show.width(node) > longest
    inexact = any(map(_is_rounded, walk(node)))
    if not long and not inexact and not any(map(_is_irrational, walk(node))):
        return exact, ""
    near = show.rounded.latex(value)
    if inexact or (long and near != exact):
        return "", near
    return exact, "" if near == exact else near


def _is_rounded(node: Node) -> bool:
    return isinstance(node, Number) and len(node.decimal.lstrip("0.")) > _LONGEST_DECIMAL + 1


def _is_irrational(node: Node) -> bool:
    return isinstance(node, Call) or node == Constant("pi")
