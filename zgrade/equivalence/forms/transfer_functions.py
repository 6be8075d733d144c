"""Transfer functions, compared coefficient by coefficient."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb

from zgrade.equivalence.engine.limits import OutsideForm
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Point, positive_point, scatter
from zgrade.equivalence.engine.views import Pair, Plan, slots_of
from zgrade.equivalence.forms.expressions import Expressions, plain_point
from zgrade.equivalence.forms.rational import ratio_views


@dataclass(frozen=True, slots=True)
class TransferFunctions:
    """Rational functions of `variable`. All other names are positive parameters."""

    variable: str

    def plan(self, program: Program, pairs: Sequence[Pair]) -> Plan:
        try:
            views = [view for pair in pairs for view in ratio_views(program, pair, self.variable)]
        except OutsideForm:  # such as a dead time, exp(-s*T)
            parameters = frozenset(program.names_in(slots_of(pairs))) - {self.variable}
            return Expressions(parameters).plan(program, pairs)
        return Plan(views)

    def typical_points(self, program: Program, roots: Sequence[int], count: int) -> list[Point]:
        names = program.names_in(roots)
        return [
            {
                **positive_point(names, index),
                self.variable: acb(scatter(index, 40) * 1.5, scatter(index, 41) * 0.6 + 0.8),
            }
            for index in range(count)
        ]

    def plain_points(self, program: Program, roots: Sequence[int]) -> list[Point]:
        base = plain_point([name for name in program.names_in(roots) if name != self.variable])
        return [{self.variable: acb(value), **base} for value in (2, 3, -2, 0, 1, -1, 5, 0.5, 10)]
