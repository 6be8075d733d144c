"""From an expression tree to the slots of a Program."""

from fractions import Fraction
from functools import reduce

from zgrade.equivalence.engine import matrices
from zgrade.equivalence.engine.functions import apply_function
from zgrade.equivalence.engine.limits import MAX_DECIMALS, MAX_SHIFT, Refusal, TooLarge
from zgrade.equivalence.engine.matrices import Grid
from zgrade.equivalence.engine.program import Program
from zgrade.notation import tree
from zgrade.notation.build import MINUS_ONE, unsigned
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in

# A decimal that counts something was not rounded.
_COUNTING_FUNCTIONS = frozenset({"u", "delta", "binomial", "factorial", "floor", "ceiling"})
_COUNTED_BASES = frozenset({"z", "s", "q", "k"})


class Compiler:
    """Adds one side of a comparison to a program. Its decimals can move only if `rounded`."""

    def __init__(self, program: Program, rounded: bool) -> None:
        self.program = program
        self.rounded = rounded
        self.samples: dict[tuple[str, int], int] = {}  # (signal, shift) -> slot

    def grid(self, node: Node) -> Grid:
        return matrices.as_grid(self._value(node))

    def scalar(self, node: Node) -> int:
        value = self._value(node)
        if isinstance(value, Grid):
            raise Refusal("A matrix stands where a single value is needed.")
        return value

    def _value(self, node: Node) -> int | Grid:
        program = self.program
        if type(node) is tree.Number:  # leaves are common, and `match` is slow
            return self._decimal(node) if node.decimal else program.number(node.value)
        if type(node) is tree.Name:
            return program.leaf("name", node.name)
        match node:
            case tree.Product():
                return self._product([self._value(factor) for factor in node.factors])
            case tree.Sum():
                return self._sum([self._value(term) for term in node.terms])
            case tree.Negation():
                value = self._value(node.operand)
                if isinstance(value, Grid):
                    return value.map(lambda slot: program.apply("negate", slot))
                return program.apply("negate", value)
            case tree.Quotient():
                return self._quotient(self._value(node.numerator), self.scalar(node.denominator))
            case tree.Power():
                return self._power(node)
            case tree.Call():
                return self._call(node)
            case tree.Constant(name="e"):
                return program.apply("exp", program.number(1))
            case tree.Constant():
                return program.leaf(node.name)
        return self._structure(node)

    def _structure(self, node: Node) -> int | Grid:
        match node:
            case tree.Matrix() if node.rows and node.rows[0]:
                rows = tuple(tuple(map(self.scalar, row)) for row in node.rows)
                if len(rows) * len(rows[0]) > 1:
                    self.program.entries.update(*rows)
                return _unwrapped(Grid(rows, node.flat))
            case tree.Transpose():
                return _unwrapped(self.grid(node.operand).transposed())
            case tree.Sample():
                place = (node.signal, _shift_of(node))
                return self.samples.setdefault(place, sample_slot(self.program, *place))
        raise Refusal("A single expression is needed here.")

    def _decimal(self, node: tree.Number) -> int:
        if not node.value:
            return self.program.number(node.value)
        spelling = node.decimal.replace(",", ".")
        if not self.rounded:
            return self.program.printed(node.value, spelling)
        if len(self.program.decimals) >= MAX_DECIMALS:
            raise TooLarge(f"An answer can hold at most {MAX_DECIMALS} decimals.")
        return self.program.decimal(node.value, spelling)

    def _exact(self, node: Node) -> int:
        return Compiler(self.program, rounded=False).scalar(node)

    def _sum(self, terms: list[int | Grid]) -> int | Grid:
        scalars = [term for term in terms if type(term) is int]
        if len(scalars) == len(terms):
            return self.program.total(scalars)
        if scalars:
            raise Refusal("A single value cannot be added to a matrix. Write out both matrices.")
        return reduce(lambda a, b: matrices.add(self.program, a, b), map(matrices.as_grid, terms))

    def _product(self, factors: list[int | Grid]) -> int | Grid:
        scalars = [factor for factor in factors if type(factor) is int]
        if len(scalars) == len(factors):
            return self.program.apply("multiply", *scalars)
        grids = [factor for factor in factors if isinstance(factor, Grid)]
        product = reduce(lambda a, b: matrices.multiply(self.program, a, b), grids)
        if scalars:
            product = product.map(lambda slot: self.program.apply("multiply", *scalars, slot))
        return _unwrapped(product)

    def _quotient(self, numerator: int | Grid, denominator: int) -> int | Grid:
        program = self.program

        def divide(slot: int) -> int:
            if not program.operations[slot].switched:
                return program.apply("divide", slot, denominator)
            # As a product, u(k-1)/k is zero at k = 0.
            reciprocal = program.apply("divide", program.number(1), denominator)
            return program.apply("multiply", slot, reciprocal)

        return numerator.map(divide) if isinstance(numerator, Grid) else divide(numerator)

    def _power(self, node: tree.Power) -> int | Grid:
        if isinstance(node.base, tree.Constant) and node.base.name == "e":
            return self.program.apply("exp", self.scalar(node.exponent))
        base = self._value(node.base)
        if isinstance(base, Grid):
            return self._matrix_power(base, node.exponent)
        names = self.program.operations[base].names
        if "k" not in names and (odd := _odd_fraction(node)):
            root = self.program.apply("root", base, self.program.number(odd.denominator))
            return self.program.apply("power", root, self.program.number(odd.numerator))
        counted = names & _COUNTED_BASES
        exponent = self._exact(node.exponent) if counted else self.scalar(node.exponent)
        return self.program.apply("power", base, exponent)

    def _matrix_power(self, base: Grid, exponent: Node) -> Grid:
        if base.shape[0] != base.shape[1]:
            raise Refusal(f"A {base.size} matrix has no powers, since it is not square.")
        count = _linear(exponent)
        if count is None or names_in(exponent) or count[1].denominator != 1:
            return matrices.diagonal_power(self.program, base, self.scalar(exponent))
        return matrices.power(self.program, base, int(count[1]))

    def _call(self, node: tree.Call) -> int:
        function = node.function
        compile_argument = self._exact if function in _COUNTING_FUNCTIONS else self.scalar
        arguments = [compile_argument(argument) for argument in node.arguments]
        return apply_function(self.program, function, arguments)


def sample_slot(program: Program, signal: str, shift: int) -> int:
    """A sample of a signal is one more variable."""
    return program.leaf("name", f"{signal}[k{shift:+d}]" if shift else f"{signal}[k]")


def _unwrapped(grid: Grid) -> int | Grid:
    return grid.rows[0][0] if grid.shape == (1, 1) else grid


def _odd_fraction(power: tree.Power) -> Fraction | None:
    """The exponent, if it is like 1/3 or -2/5. Algebra systems mean (-1)^(1/3) to be complex."""
    negative, exponent = unsigned(power.exponent)
    match exponent:
        case tree.Quotient(tree.Number(top, ""), tree.Number(bottom, "")) if bottom:
            value = (-top if negative else top) / bottom
            is_odd = value.denominator > 1 and value.denominator % 2
            return value if is_odd and power.base != MINUS_ONE else None
    return None


def _shift_of(sample: tree.Sample) -> int:
    index = _linear(sample.index)
    if index is None or index[0] != 1 or index[1].denominator != 1:
        raise Refusal(f"Write each sample of {sample.signal} at k plus or minus a whole number.")
    if abs(index[1]) > MAX_SHIFT:
        raise TooLarge(f"A sample can be shifted by at most {MAX_SHIFT}.")
    return int(index[1])


def _linear(node: Node) -> tuple[int, Fraction] | None:
    """(a, b) if the node is a*k + b, written with signs and sums alone."""
    match node:
        case tree.Number():
            return 0, node.value
        case tree.Name(name="k"):
            return 1, Fraction(0)
        case tree.Negation() if inner := _linear(node.operand):
            return -inner[0], -inner[1]
        case tree.Sum():
            parts = [part for part in map(_linear, node.terms) if part]
            if len(parts) == len(node.terms):
                return sum(a for a, _ in parts), sum((b for _, b in parts), Fraction(0))
    return None
