"""Running a Program: on constants, and on whatever an algebra makes of the variables."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Protocol

from flint import acb, arb, ctx

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.program import Operation, Program

Values = dict[int, Any]  # slot -> an acb if it is constant, or else a value of the algebra
Moves = Mapping[int, acb]  # the slot of a decimal -> its new value


class Algebra(Protocol):
    def apply(self, code: str, operands: list[Any]) -> Any:
        """The result of an operation, of whose operands at least one is not constant."""

    def numbers(self, value: Any) -> Iterable[acb]:
        """The numbers that a value is made of."""


class Evaluation:
    """The value of every slot that some roots need, with the decimals as they were typed."""

    def __init__(
        self, program: Program, roots: Iterable[int], algebra: Algebra, variables: Mapping[str, Any]
    ) -> None:
        self.program = program
        self.algebra = algebra
        self.values: Values = {}
        self._steps: list[tuple[int, Operation]] = []
        for slot in program.needed(roots):
            operation = program.operations[slot]
            if operation.operands:
                self._steps.append((slot, operation))
            elif operation.code == "name":
                self.values[slot] = variables[operation.payload]
            else:
                self.values[slot] = leaf_value(operation)
        self._run(self.values, self._steps)

    def moved(self, moves: Moves, base: Values | None = None) -> Values:
        """The values once some decimals have moved. Only what they touch is computed again."""
        if not moves:
            return base or self.values
        mask = 0
        for slot in moves:
            mask |= self.program.operations[slot].decimals
        self.program.budget.left -= len(self._steps) / 8
        values = {**(base or self.values), **moves}
        self._run(values, [step for step in self._steps if step[1].decimals & mask])
        return values

    def numbers(self) -> list[acb]:
        found = []
        for value in self.values.values():
            if type(value) is acb:
                found.append(value)
            else:
                found.extend(self.algebra.numbers(value))
        return found

    def has_undefined_constant(self) -> bool:
        values = self.values
        return any(not step.names and not values[slot].is_finite() for slot, step in self._steps)

    def _run(self, values: Values, steps: Sequence[tuple[int, Operation]]) -> None:
        cost = 0
        for _, step in steps:
            cost += scalars.COSTS[step.code] + len(step.operands)
        self.program.budget.spend(cost)
        value_at, apply = values.__getitem__, self.algebra.apply
        for slot, step in steps:
            operands = [*map(value_at, step.operands)]
            for operand in operands:
                if type(operand) is not acb:
                    values[slot] = apply(step.code, operands)
                    break
            else:
                values[slot] = scalars.OPERATIONS[step.code](*operands)


def blurred(value: arb) -> acb:
    """A decimal is never an exact ball, so that no term vanishes for one of its values alone."""
    return acb(value * _nearly_one(ctx.prec))


@lru_cache(maxsize=64)
def _nearly_one(bits: int) -> arb:
    return arb(1, (1, -bits))


def leaf_value(leaf: Operation) -> acb:
    match leaf.code:
        case "number":
            return acb(leaf.payload)
        case "decimal":
            return blurred(arb(leaf.payload))
        case "printed":
            return acb(arb(*leaf.payload))
        case "pi":
            return acb.pi()
    return scalars.J
