"""Expressions as a list of scalar operations, in which every typed decimal has its own slot."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from zgrade.equivalence.engine.limits import MAX_OPERATIONS, MAX_VARIABLES, Budget, TooLarge

SWITCHES = frozenset({"u", "delta"})
PRINTED_DIGITS = 15  # of a key's decimal that stands for a number with no short exact form
_FEWEST_PRINTED_DIGITS = 12  # once its trailing zeros are dropped
_MODEST_BITS = 32
_NO_NAMES: frozenset[str] = frozenset()


class Operation(NamedTuple):
    code: str  # a leaf, "add", "multiply", "divide", "negate", "power", or a function's name
    operands: tuple[int, ...]  # earlier slots
    payload: Any  # a leaf's value or name
    names: frozenset[str]  # the variables that the result depends on
    decimals: int  # a bit for each movable decimal that it depends on
    switched: bool  # whether a step or an impulse is involved


@dataclass(frozen=True, slots=True)
class Decimal:
    """A typed decimal, which may have been rounded."""

    slot: int
    value: fmpq
    spelling: str

    @property
    def last_place(self) -> fmpq:
        mantissa, _, exponent = self.spelling.lower().partition("e")
        return fmpq(10) ** (int(exponent or 0) - len(mantissa.partition(".")[2]))


class Program:
    """Holds a key and an answer. Equal subexpressions without decimals share a slot."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.operations: list[Operation] = []
        self.decimals: list[Decimal] = []
        self.entries: set[int] = set()  # the slots that were typed as entries of a matrix
        self._variables = 0
        self._codes: set[str] = set()
        self._slots: dict[Hashable, int] = {}
        self._needed: dict[frozenset[int], tuple[int, ...]] = {}

    def number(self, value: Fraction | int) -> int:
        ratio = value.as_integer_ratio()
        slot = self._slots.get(ratio)
        if slot is None:
            slot = self._slots[ratio] = self._append(_leaf("number", fmpq(*ratio)))
        return slot

    def printed(self, value: Fraction, spelling: str) -> int:
        """A decimal of a key: exact, unless it is so long that it was cut off in printing."""
        if len(spelling) < _FEWEST_PRINTED_DIGITS:
            return self.number(value)
        digits = len(spelling.lower().partition("e")[0].replace(".", "").strip("0"))
        if not _FEWEST_PRINTED_DIGITS <= digits <= PRINTED_DIGITS or spelling.endswith(".0"):
            return self.number(value)
        exact = fmpq(*value.as_integer_ratio())
        typed = Decimal(0, exact, spelling)
        length = len(str((exact / typed.last_place).floor()))
        radius = typed.last_place * fmpq(10) ** (length - PRINTED_DIGITS) * fmpq(9, 10)
        return self.leaf("printed", (exact, radius))

    def decimal(self, value: Fraction, spelling: str) -> int:
        exact = fmpq(*value.as_integer_ratio())
        slot = self._append(_leaf("decimal", exact, 1 << len(self.decimals)))
        self.decimals.append(Decimal(slot, exact, spelling))
        return slot

    def leaf(self, code: str, payload: Hashable = None) -> int:
        """A "name", a "printed" decimal, "pi" or "j"."""
        slot = self._slots.get((code, payload))
        if slot is None:
            self._variables += code == "name"
            if self._variables > MAX_VARIABLES:
                raise TooLarge(f"There can be at most {MAX_VARIABLES} different variables.")
            slot = self._slots[code, payload] = self._append(_leaf(code, payload))
        return slot

    def apply(self, code: str, *operands: int) -> int:
        slot = self._slots.get((code, operands))
        if slot is None:
            names, decimals, switched = _NO_NAMES, 0, code in SWITCHES
            for operand in operands:
                source = self.operations[operand]
                names = names | source.names if names else source.names
                decimals |= source.decimals
                switched |= source.switched
            slot = self._append(Operation(code, operands, None, names, decimals, switched))
            self._slots[code, operands] = slot
        return slot

    def total(self, terms: Sequence[int]) -> int:
        return terms[0] if len(terms) == 1 else self.apply("add", *terms)

    def subtract(self, left: int, right: int) -> int:
        return self.apply("add", left, self.apply("negate", right))

    def substitute(self, root: int, replacements: dict[int, int]) -> int:
        """A copy of `root` with some slots replaced. It shares the original's decimals."""
        copies = dict(replacements)
        for slot in self.needed([root]):
            code, operands = self.operations[slot][:2]
            if slot not in copies and operands:
                copies[slot] = self.apply(code, *(copies.get(each, each) for each in operands))
        return copies.get(root, root)

    def needed(self, roots: Iterable[int]) -> tuple[int, ...]:
        """The slots that `roots` are computed from, themselves included, in order."""
        wanted = frozenset(roots)
        if wanted not in self._needed:
            self._needed[wanted] = self._sources_of(wanted)
        return self._needed[wanted]

    def _sources_of(self, roots: Iterable[int]) -> tuple[int, ...]:
        found = set(roots)
        pending, operations = list(found), self.operations
        for slot in pending:
            for operand in operations[slot].operands:
                if operand not in found:
                    found.add(operand)
                    pending.append(operand)
        return tuple(sorted(found))

    def uses(self, code: str, roots: Iterable[int]) -> bool:
        return code in self._codes and any(
            self.operations[slot].code == code for slot in self.needed(roots)
        )

    def fraction(self, slot: int) -> fmpq | None:
        """The value of a modest exact number, with any sign and fraction bar."""
        code, operands, payload, names, decimals, _ = self.operations[slot]
        if names or decimals:
            return None
        if code == "number":
            return payload if payload.height_bits() <= _MODEST_BITS else None
        if code not in ("negate", "divide") or (first := self.fraction(operands[0])) is None:
            return None
        if code == "negate":
            return -first
        divisor = self.fraction(operands[1])
        return first / divisor if divisor else None

    def names_in(self, roots: Iterable[int]) -> list[str]:
        names = _NO_NAMES
        for root in roots:
            names |= self.operations[root].names
        return sorted(names)

    def decimals_in(self, roots: Iterable[int]) -> list[Decimal]:
        mask = 0
        for root in roots:
            mask |= self.operations[root].decimals
        if not mask:
            return []
        return [decimal for index, decimal in enumerate(self.decimals) if mask >> index & 1]

    def _append(self, operation: Operation) -> int:
        if len(self.operations) >= MAX_OPERATIONS:
            raise TooLarge(f"This needs more than {MAX_OPERATIONS} operations. Please simplify it.")
        self.operations.append(operation)
        self._codes.add(operation.code)
        return len(self.operations) - 1


def _leaf(code: str, payload: Any, decimals: int = 0) -> Operation:
    names = frozenset([payload]) if code == "name" else _NO_NAMES
    return Operation(code, (), payload, names, decimals, False)
