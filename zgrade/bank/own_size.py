"""Limits on a student's answer that a solver is to go on from. Past them SymPy takes minutes."""

import sympy as sp

from zgrade.equivalence.judge import read_answer
from zgrade.equivalence.key import Key
from zgrade.notation.build import E
from zgrade.notation.tree import Assignments, Call, Matrix, Multiset, Node, Number, Power
from zgrade.notation.walk import children, walk
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import Unworkable

_SPARE_SIZE = 40  # nodes, by which an answer may be larger than twice the right one
_HIGHEST_ROOT = 1000  # 2.5^0.3333333 is a root of order ten million, which SymPy would work out


def own_tree(key: Key, text: str) -> Node:
    """Raises Unworkable past a limit."""
    tree = read_answer(key, text).tree
    excess = _size(tree) - _SPARE_SIZE
    if excess > 0 and excess > 2 * _size(read_answer(key, key.text).tree):
        raise Unworkable("it is far larger than the right answer")
    return tree


def _size(tree: Node) -> int:
    """Its nodes, with each power written out as a product. Of a list, its largest entry's."""
    sizes = [_size(part) for part in children(tree)]
    if isinstance(tree, Matrix | Multiset | Assignments):
        return max(sizes, default=1)
    if isinstance(tree, Power) and tree.base != E:
        highest = _highest_power(tree.exponent)
        sizes[0] *= 1 if isinstance(tree.base, Number) else highest
    elif isinstance(tree, Power) or _is_call(tree, "exp"):
        exponent = children(tree)[-1]
        if any(_is_call(part, "log", "log10") for part in walk(exponent)):
            _highest_power(exponent)  # exp(a*log(b)) is b^a
    return 1 + sum(sizes)


def _highest_power(exponent: Node) -> int:
    value = to_sympy(exponent)
    numbers = [term.as_coeff_Mul(rational=True)[0] for term in sp.Add.make_args(value)]
    if any(number.q > _HIGHEST_ROOT for number in numbers):
        raise Unworkable(f"it has a root of an order above {_HIGHEST_ROOT}")
    return max(1, *(abs(number.p) // number.q for number in numbers))


def _is_call(tree: Node, *functions: str) -> bool:
    return isinstance(tree, Call) and tree.function in functions
