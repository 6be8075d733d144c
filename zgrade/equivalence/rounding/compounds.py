"""Numbers that are worked out from decimals rather than typed as one, as in 2.0*x*1.5 - 0.4*x."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from flint import acb

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import Values
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.rounding.cancellation import is_literal

_MOST_FACTORS = 200


class Term(NamedTuple):
    above: tuple[int, ...]
    below: tuple[int, ...] = ()
    sign: int = 1

    def value(self, values: Values) -> acb:
        top, bottom = (
            scalars.multiply(scalars.ONE, *(values[slot] for slot in side)) for side in self[:2]
        )
        return top / bottom * self.sign


class Compound(NamedTuple):
    """Real constants that are multiplied and added into one coefficient."""

    terms: tuple[Term, ...]

    @property
    def slots(self) -> list[int]:
        return [slot for term in self.terms for slot in term.above + term.below]

    def value(self, values: Values) -> acb:
        return scalars.add(*(term.value(values) for term in self.terms))


def compounds_in(program: Program, roots: Sequence[int]) -> list[Compound]:
    pending, seen, found = list(roots), set(), []
    while pending:
        slot = pending.pop()
        step = program.operations[slot]
        if slot in seen or not step.decimals or is_literal(program, slot):
            continue
        seen.add(slot)
        if _is_real_constant(program, slot):
            found.append(Compound((Term((slot,)),)))
        elif step.code not in scalars.ARITHMETIC:
            pending += step.operands
        else:
            like_terms: dict[Hashable, list[Term]] = {}
            for term in _terms(program, slot, 1):
                coefficient, rest = _parted(program, term)
                shape = tuple(tuple(sorted(_shape(program, s) for s in side)) for side in rest[:2])
                like_terms.setdefault(shape, []).append(coefficient)
                pending += rest.above + rest.below
            wholes = (Compound(tuple(terms)) for terms in like_terms.values())
            found += [whole for whole in wholes if _is_worked_out(program, whole)]
    return list(dict.fromkeys(found))


def _is_worked_out(program: Program, whole: Compound) -> bool:
    rounded = [slot for slot in whole.slots if program.operations[slot].decimals]
    if len(rounded) != 1:
        return bool(rounded)
    return len(whole.terms) > 1 or not is_literal(program, rounded[0])


def _terms(program: Program, slot: int, sign: int) -> Iterator[Term]:
    step = program.operations[slot]
    if step.code == "negate":
        yield from _terms(program, step.operands[0], -sign)
    elif step.code == "add":
        for operand in step.operands:
            yield from _terms(program, operand, sign)
    else:
        yield _factors(program, slot, sign)


def _factors(program: Program, slot: int, sign: int) -> Term:
    """What stands above the bar and what below, through any brackets and signs."""
    sides: tuple[list[int], list[int]] = ([], [])
    pending = [(slot, False)]
    for count, (each, is_below) in enumerate(pending):
        code, operands = program.operations[each][:2]
        if code in scalars.ARITHMETIC and code != "add" and count < _MOST_FACTORS:
            sign *= -1 if code == "negate" else 1
            flips = (code == "divide" and place == 1 for place in range(len(operands)))
            pending += [(s, is_below != flip) for s, flip in zip(operands, flips, strict=True)]
        else:
            sides[is_below].append(each)
    return Term(tuple(sides[0]), tuple(sides[1]), sign)


def _parted(program: Program, term: Term) -> tuple[Term, Term]:
    """Its coefficient, and the rest."""
    constants = {slot for slot in term.above + term.below if _is_real_constant(program, slot)}
    top, bottom = (tuple(slot for slot in side if slot in constants) for side in term[:2])
    above, below = (tuple(slot for slot in side if slot not in constants) for side in term[:2])
    return Term(top, bottom, term.sign), Term(above, below)


def _shape(program: Program, slot: int) -> str:
    """The same for parts that are typed alike, though each of their decimals has its own slot."""
    if not program.operations[slot].decimals:
        return str(slot)
    parts = ((each, program.operations[each]) for each in program.needed([slot]))
    return " ".join(f"{s.code}{s.payload}" if s.decimals else str(each) for each, s in parts)


def _is_real_constant(program: Program, slot: int) -> bool:
    step = program.operations[slot]
    if step.names or not step.operands:
        return not step.names and step.code != "j"
    return not program.uses("j", [slot])
