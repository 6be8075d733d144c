"""Trees as printed notation, which reads back as the same tree."""

from zgrade.notation.tree import (
    Assignments,
    Call,
    Constant,
    Equation,
    Infinity,
    Interval,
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

_SUM, _NEGATION, _PRODUCT, _QUOTIENT, _POWER, _ATOM = range(6)
_BINDING = {
    Sum: _SUM,
    Negation: _NEGATION,
    Product: _PRODUCT,
    Quotient: _QUOTIENT,
    Power: _POWER,
    Transpose: _POWER,
}


def to_text(node: Node) -> str:
    """Explicit `*`, and only the brackets that the shape needs: `2*z/(z-1)^2`."""
    match node:
        case Number():
            return node.decimal or str(node.value)
        case Name() | Constant():
            return node.name
        case Negation():
            return "-" + _bound(node.operand, _PRODUCT)
        case Sum():
            first, *rest = [_bound(term, _NEGATION) for term in node.terms]
            return first + "".join([text if text.startswith("-") else "+" + text for text in rest])
        case Product():
            rest = [_bound(factor, _POWER) for factor in node.factors[1:]]
            return "*".join([_bound(node.factors[0], _QUOTIENT), *rest])
        case Quotient():
            return f"{_bound(node.numerator, _PRODUCT)}/{_bound(node.denominator, _POWER)}"
        case Power():
            return f"{_bound(node.base, _ATOM)}^{_exponent(node.base, node.exponent)}"
        case Call():
            return f"{node.function}({_listed(node.arguments)})"
        case Sample():
            return f"{node.signal}({to_text(node.index)})"
    return _structure(node)


def _structure(node: Node) -> str:
    match node:
        case Matrix(rows, flat):
            text = ",".join(f"[{_listed(row)}]" for row in rows)
            return text if flat and len(rows[0]) > 1 else f"[{text}]"
        case Transpose(Matrix() as operand):
            return to_text(operand) + "^T"
        case Transpose(operand):
            return f"transpose({to_text(operand)})"
        case Multiset(items):
            return f"{{{_listed(items)}}}"
        case Equation(left, right):
            return f"{to_text(left)}={to_text(right)}"
        case Assignments(items):
            return "; ".join(f"{label}={to_text(value)}" for label, value in items)
        case Intervals(variable, pieces):
            chains = (inequality(piece, Name(variable)) for piece in pieces)
            return " or ".join(
                "".join(part if isinstance(part, str) else to_text(part) for part in chain)
                for chain in chains
            )
        case Infinity():
            return "inf"
    return "none"


def inequality(piece: Interval, variable: Name) -> tuple[Node | str, ...]:
    """The sides and the signs of `0<K<=2`, `K>0` or `K=1`."""
    lower, upper = "<=" if piece.has_low else "<", "<=" if piece.has_high else "<"
    has_start, has_end = piece.low != Negation(Infinity()), piece.high != Infinity()
    if piece.low == piece.high:
        return variable, "=", piece.low
    if has_start == has_end:
        return piece.low, lower, variable, upper, piece.high
    return (
        (variable, upper, piece.high) if has_end else (variable, lower.replace("<", ">"), piece.low)
    )


def _exponent(base: Node, exponent: Node) -> str:
    if isinstance(base, Matrix) and exponent in (Name("T"), Name("t")):
        return f"({to_text(exponent)})"  # without brackets it is the transpose
    return _bound(exponent, _ATOM)


def _listed(nodes: tuple[Node, ...]) -> str:
    return ",".join([to_text(node) for node in nodes])


def _bound(node: Node, least: int) -> str:
    """The text, in brackets unless it binds at least as tightly as `least`."""
    text = to_text(node)
    binding = _BINDING.get(type(node), _ATOM)
    if isinstance(node, Number) and "/" in text:
        binding = _QUOTIENT
    return text if binding >= least else f"({text})"
