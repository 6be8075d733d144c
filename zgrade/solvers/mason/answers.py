"""The answers of a Mason problem, with the mistakes that spoil each and what follows from what."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.limits import MAX_LENGTH
from zgrade.notation.tree import Multiset, Node
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.precise import is_zero
from zgrade.solvers.algebra.ring import Ring
from zgrade.solvers.core.derivation import Follow, Result
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.mason.gains import Formula, Terms, group_gain, vanishes
from zgrade.solvers.mason.mistakes import Misuse
from zgrade.solvers.mason.steps import Board

LONGEST_ANSWER = MAX_LENGTH // 2

Part = Callable[[Formula], Node]


def results_of(board: Board, gain: Node, misuses: Sequence[Misuse]) -> dict[str, Result]:
    write, right = board.write, board.formula

    def members(sums: Iterable[Sequence[sp.Expr]]) -> Node:
        return Multiset(tuple(map(write.total, sums)))

    def spoiled(part: Part, *fields: str) -> list[Mistake]:
        """What each misuse that changes one of these fields makes of a part."""
        return [
            Mistake(misuse.name, part(misuse.formula), misuse.feedback)
            for misuse in misuses
            if any(getattr(misuse.formula, name) != getattr(right, name) for name in fields)
        ]

    def result(part: Part, symbol: str, label: str, *fields: str) -> Result:
        return _result(board, part(right), symbol, label, spoiled(part, *fields))

    results = {"paths": result(lambda f: members([p] for p in f.paths), "P", "", "paths")}
    for number, path in enumerate(right.paths, start=1):
        results[f"P{number}"] = _result(board, write.total([path]), f"P{number}", f"P_{{{number}}}")
    results["loops"] = result(lambda f: members([each] for each in f.loops), "L", "", "loops")
    results["loop_sum"] = result(lambda f: write.total(f.loops), "sum", r"\sum L_i", "loops")
    results["pairs"] = _result(board, write.total(_products(board, 2)), "sum", r"\sum L_i L_m")
    delta = result(lambda f: write.total(f.determinant), "Delta", r"\Delta", "determinant")
    results["Delta"] = replace(delta, follows=(_determinant_follow(board),))
    results["cofactors"] = result(lambda f: members(f.cofactors), "Delta", "", "cofactors")
    for index in range(len(right.paths)):
        results[f"Delta{index + 1}"] = _cofactor(board, index, misuses)
    weighted = "+".join(f"{{P{n + 1}}}*{{Delta{n + 1}}}" for n in range(len(right.paths))) or "0"
    top = result(write.numerator, "sum", r"\sum P_i \Delta_i", "paths", "cofactors")
    results["numerator"] = replace(top, follows=(Follow(weighted),))
    mistakes = [
        Mistake(misuse.name, write.gain(misuse.formula), misuse.feedback)
        for misuse in misuses
        if not vanishes(misuse.formula.determinant) and not _same_gain(misuse.formula, right)
    ]
    follows = Follow("{numerator}/{Delta}"), Follow(f"({weighted})/{{Delta}}")
    results["gain"] = replace(
        _result(board, gain, "gain", board.gain_label, mistakes), follows=follows
    )
    return results


def _result(
    board: Board, value: Node, symbol: str, label: str, mistakes: Iterable[Mistake] = ()
) -> Result:
    kind = "transfer-function" if board.write.variable else "expression"
    kind = "set" if isinstance(value, Multiset) else kind
    result = Answers(board.write.show).result(value, kind, symbol, label, mistakes)
    if len(result.key.text) > LONGEST_ANSWER:
        raise InputError(
            f"edges: an answer is longer than the limit of {LONGEST_ANSWER} characters"
        )
    variable = str(board.write.variable)
    names = tuple(name for name in board.graph.variables if name != variable)
    return replace(result, key=replace(result.key, names=names))


def _cofactor(board: Board, index: int, misuses: Sequence[Misuse]) -> Result:
    right, total = board.formula.cofactors[index], board.write.total
    mistakes = [
        Mistake(misuse.name, total(wrong), misuse.feedback)
        for misuse in misuses
        for wrong in misuse.formula.cofactors[index : index + 1]
        if wrong != right
    ]
    return _result(board, total(right), f"Delta{index + 1}", rf"\Delta_{{{index + 1}}}", mistakes)


def _products(board: Board, size: int) -> Terms:
    groups = (group for group in board.topology.groups if len(group) == size)
    return tuple(group_gain(board.formula.loops, group) for group in groups)


def _determinant_follow(board: Board) -> Follow:
    counted = 1 + len(board.formula.loops) + len(_products(board, 2))
    rest = board.write.show.text(board.write.total(board.formula.determinant[counted:]))
    return Follow("1-{loop_sum}+{pairs}" + ("" if rest == "0" else f"+({rest})"))


def _same_gain(one: Formula, other: Formula) -> bool:
    gains = [sp.Add(*each.numerator) / sp.Add(*each.determinant) for each in (one, other)]
    return is_zero(gains[0] - gains[1])


def flaws_of(board: Board, misuses: Sequence[Misuse]) -> Iterator[str]:
    right = board.formula
    if vanishes(right.numerator):
        yield "the gain is 0"
        return
    if not right.is_for_hand:
        yield "it is too long to work by hand"
        return
    if board.topology.idle:
        yield "a loop has no effect on the gain"
    if any(map(is_zero, (*right.paths, *right.loops))) or any(map(vanishes, right.cofactors)):
        yield "a path, a loop or a cofactor is 0"
    if any(map(_has_cancelling_terms, (right.determinant, right.numerator))):
        yield "terms cancel by accident"
    for misuse in misuses:
        if not vanishes(misuse.formula.determinant) and _same_gain(misuse.formula, right):
            yield f"the mistake {misuse.name!r} gives the right gain"
    if board.write.variable and _has_common_factor(board):
        yield "a pole and a zero cancel"


def _has_cancelling_terms(terms: Terms) -> bool:
    """Whether some product of symbols, or some power of z, drops out of the sum."""
    kinds = {term.as_coeff_Mul()[1] for term in terms}
    return len(sp.Add.make_args(sp.Add(*terms))) < len(kinds) and not any(t.is_Add for t in kinds)


def _has_common_factor(board: Board) -> bool:
    sums = [sp.Add(*terms) for terms in (board.formula.numerator, board.formula.determinant)]
    try:
        ring = Ring(sums, board.write.variable)
        top, bottom = (ring.pair(each)[0] for each in sums)
    except Unworkable:
        return False
    return len(top.gcd(bottom)) > 1
