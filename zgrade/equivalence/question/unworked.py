"""Answers that leave to the grader the very operation that the question asks for."""

from collections.abc import Iterator
from contextlib import suppress

from zgrade.equivalence.expected import Expected
from zgrade.equivalence.key import OPERATIONS
from zgrade.equivalence.kinds.attempt import Finding
from zgrade.equivalence.question.given_names import given_values, is_number
from zgrade.equivalence.question.ratios import has_constant_beside_fraction, has_loop_formula
from zgrade.errors import InputError
from zgrade.notation.build import E, J
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.tree import (
    Call,
    Matrix,
    Negation,
    Node,
    Power,
    Product,
    Quotient,
    Sum,
    Transpose,
)
from zgrade.notation.walk import children, names_in, walk

# Each can stand in for the others of its family: A*A for A^2, or P*D*P^-1.
_FAMILIES = ({"inverse", "product", "power"}, {"abs", "arg"})
_OF_COMPLEX = {"abs": "abs", "arg": "arg", "log": "log", "log10": "log"}
_BY_NAME = Finding(
    "unworked", "It names a matrix or a function of the question. Put that in, and work it out."
)


def work_left(tree: Node, with_names: Node, expected: Expected) -> Finding | None:
    """`with_names` is the tree before the question's values were put in."""
    values = given_values(expected)
    if not all(is_number(values[name]) for name in names_in(with_names) & values.keys()):
        return _BY_NAME
    asked = set(expected.key.operations)
    if not asked or tree == expected.tree:
        return None
    barred = asked.union(*(family for family in _FAMILIES if family & asked))
    for operation in _operations_in(tree, expected.tree):
        if operation in barred:
            return Finding(
                "unworked", f"It still has {OPERATIONS[operation]} in it. Work that out."
            )
    # As in sqrt(H*conj(H)) or im(log(H)), which are abs and arg in other words.
    if "abs" in barred and is_complex(tree) and _is_real_number(expected.tree):
        return Finding("unworked", "It still has complex numbers in it. Work out its value.")
    return None


def is_complex(tree: Node) -> bool:
    """Whether a complex number is written anywhere in it, as j or as a root such as sqrt(-3)."""
    for node in walk(tree):
        if node == J:
            return True
        is_root = isinstance(node, Power) or (isinstance(node, Call) and node.function == "sqrt")
        if is_root and not names_in(node):
            with suppress(ArithmeticError, InputError):
                if evaluate_number(node).imag and not _is_odd_root(node):
                    return True
    return False


def _is_odd_root(node: Node) -> bool:
    """The grader takes (-8)^(1/3) to be real."""
    exponent = evaluate_number(node.exponent).real if isinstance(node, Power) else 0.5
    return any(abs(exponent * odd - round(exponent * odd)) < 1e-9 for odd in (3, 5, 7))


def _is_real_number(key: Node) -> bool:
    return not names_in(key) and not is_complex(key)


def _operations_in(tree: Node, key: Node) -> Iterator[str]:
    if has_loop_formula(tree):
        yield "feedback"
    if has_constant_beside_fraction(tree):
        yield "division"
    for node in walk(tree):
        matrices = [part for part in children(node) if _is_matrix(part)]
        match node:
            case Power(base, exponent) if matrices:
                yield "inverse" if base != E and isinstance(exponent, Negation) else "power"
            case Quotient(_, denominator) if _is_matrix(denominator):
                yield "inverse"
            case Product() if len(matrices) > 1:
                yield "product"
            # A matrix for each mode, as in 2^k*[...] + 3^k*[...], is a finished answer.
            case Sum() if sum(not names_in(term) & names_in(key) for term in matrices) > 1:
                yield "sum"
            case Transpose(operand) if not _is_vector(operand):
                yield "transpose"
            case Call("exp") if matrices:
                yield "power"
            case Call(function, (argument,)) if function in _OF_COMPLEX and is_complex(argument):
                yield _OF_COMPLEX[function]
            case Call("re" | "im" | "conjugate", (argument,)) if is_complex(argument):
                yield "abs"


def _is_matrix(node: Node) -> bool:
    return any(isinstance(part, Matrix) and len(children(part)) > 1 for part in walk(node))


def _is_vector(node: Node) -> bool:
    """`[0 1]'` is just a way to type a column."""
    shapes = ((len(n.rows), len(n.rows[0])) for n in walk(node) if isinstance(n, Matrix))
    return all(1 in shape for shape in shapes)
