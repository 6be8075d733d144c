"""What the designs on a state model share: the plant, and numbers fit for a board."""

from typing import Any

import sympy as sp

from zgrade.solvers.algebra.polynomials import Polynomial
from zgrade.solvers.algebra.precise import FLOAT_DIGITS, as_float, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.matrix_latex import A, B, C, D
from zgrade.solvers.systems.resolvent import resolvent_of
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer, Value, chain, listed

K = r"\mathbf{K}"
_LARGEST_DENOMINATOR, _LARGEST_AMONG_DECIMALS = 2000, 12
_MOST_PLACES = 6


class ControlledModel(model.StateModel):
    """A solver that chooses the input u of a discrete state model."""

    @property
    def is_numeric(self) -> bool:
        return not any(source.names - {"z"} for source in self.reading.sources.values())

    def number(self, exact: sp.Expr) -> sp.Expr:
        """In decimals, unless it is a short fraction or the problem has symbols."""
        exact = tidy(exact)
        if not (self.is_numeric and exact.is_number):
            return exact
        near = exact if exact.is_Rational else as_float(value_of(exact))
        largest = _LARGEST_AMONG_DECIMALS if self.printer.decimals else _LARGEST_DENOMINATOR
        long = near.is_Rational and near.q > largest and 10**_MOST_PLACES % near.q
        return sp.Float(near, FLOAT_DIGITS) if long else near

    def numbers(self, matrix: sp.Matrix) -> sp.Matrix:
        return matrix.applyfunc(self.number)

    def packed(self, matrix: sp.Matrix) -> Any:
        """As an answer: a single entry is a scalar."""
        return single(self.numbers(matrix))

    def polynomial(self, coefficients: Polynomial) -> TransferFunction:
        return TransferFunction.polynomial(tuple(map(self.number, coefficients)))

    def ratio(self, exact: TransferFunction) -> TransferFunction:
        factors = tuple((tuple(map(self.number, f)), power) for f, power in exact.factors)
        return TransferFunction(z, tuple(map(self.number, exact.numerator)), factors)

    @value
    def plant(self) -> StateSpace:
        """With decimals for entries such as exp(-0.2)."""
        system = self.system
        parts = (system.A, system.B, system.C, system.D)
        return StateSpace(
            *(x.applyfunc(lambda c: c if c.is_Rational else self.number(c)) for x in parts)
        )

    def decimal_steps(self, show: Printer) -> list[Step]:
        pairs = (
            (name, getattr(self.plant, x), x) for name, x in zip((A, B, C), "ABC", strict=True)
        )
        lines = [
            rf"{name} \approx {show.latex(near)}"
            for name, near, x in pairs
            if near.has(sp.Float) and near != getattr(self.system, x)
        ]
        return [Step("Work in decimals.", (listed(lines),), reaches=("plant",))] if lines else []

    def posed(self, show: Printer) -> str:
        system = self.system
        values = (system.A, system.B, system.C, system.D if any(system.D) else ())
        pairs = zip((A, B, C, D), values, strict=True)
        matrices = listed(
            chain(name, show.latex(single(each))) for name, each in pairs if len(each)
        )
        return f"The plant {self.shown(show)['model']} has $${matrices}.$$"

    def shown(self, show: Printer) -> dict[str, str]:
        return {"model": super().shown(show)["model"].replace(" r[k]", " u[k]")}


def single(matrix: sp.Matrix) -> Any:
    return matrix[0] if len(matrix) == 1 else matrix


def as_matrix(found: Any) -> sp.Matrix:
    return found if isinstance(found, sp.MatrixBase) else sp.Matrix([[found]])


def characteristic_of(matrix: sp.Matrix) -> Polynomial:
    return resolvent_of(matrix, z).characteristic


def worked(show: Printer, result: Value, *sides: str) -> str:
    """An equation that ends in the result, with its decimals if they help."""
    ending = equals(result, show)
    kept = [side for side in sides if side != show.latex(result)]
    return f"{chain(*kept)} {ending}"


def times(show: Printer, *factors: Any) -> str:
    """A product of matrices or of numbers, before it is worked out."""
    parts = [single(as_matrix(factor)) for factor in factors]
    if any(isinstance(part, sp.MatrixBase) for part in parts):
        return " ".join(show.latex(as_matrix(part)) for part in parts)
    return r" \cdot ".join(show.grouped(part) for part in parts if part != 1) or "1"
