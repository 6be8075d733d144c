"""Any A, B, C, D with the key's transfer function, which its pulse response decides."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from zgrade.equivalence.engine import matrices
from zgrade.equivalence.engine.comparison import DIFFERENT, LEVERAGE, Comparison, Outcome
from zgrade.equivalence.engine.compiler import Compiler
from zgrade.equivalence.engine.limits import Refusal, precision
from zgrade.equivalence.engine.matrices import Grid
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Sampled
from zgrade.equivalence.engine.views import Pair, slots_of
from zgrade.equivalence.feedback.pointers import right_and_wrong
from zgrade.equivalence.feedback.witness import probe, spell
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.equivalence.rounding.stability import StateMatrix
from zgrade.notation.tree import Assignments, Node

# The labels of the four matrices in the common textbooks. The last may be left out.
_LABELS = (
    "a b c d",
    "phi gamma c d",
    "phi gamma h j",
    "phi gamma h d",
    "g h c d",
    "f g h j",
    "f g c d",
    "f g h d",
    "ad bd cd dd",
    "ad bd c d",
)
_MOST_DRIFT = 20  # tolerances by which the pulse response as typed may be off


@dataclass(frozen=True, slots=True)
class _Model:
    a: Grid
    b: Grid
    c: Grid
    d: Grid

    @property
    def order(self) -> int:
        return self.a.shape[0]

    def pulse_response(self, program: Program, count: int) -> Iterator[Grid]:
        yield self.d
        state = self.b
        for _ in range(count):
            yield matrices.multiply(program, self.c, state)
            state = matrices.multiply(program, self.a, state)


class Realizations(Attempt):
    def _compile(self) -> None:
        self._key = _model(self.key_side, self.expected.tree)
        self._answer = answer = _model(self.answer_side, self.tree)
        self._typed = [slot for m in (answer.a, answer.b, answer.c, answer.d) for slot in m.entries]
        self._pairs: list[Pair] = []
        if answer.d.shape == self._key.d.shape:
            # The difference of two systems has at most the sum of their orders.
            count = answer.order + self._key.order
            given, wanted = (
                each.pulse_response(self.program, count) for each in (answer, self._key)
            )
            for mine, theirs in zip(given, wanted, strict=True):
                self._pairs += map(Pair, mine.entries, theirs.entries)

    def compare_values(self) -> Outcome:
        if not self._pairs:
            return DIFFERENT
        comparison = self.comparison(self._pairs, self._typed)
        outcome = comparison.decide(self.tolerance)
        if outcome.moves and not self._is_near_as_typed(comparison, self.tolerance):
            return Outcome("unsure", LEVERAGE)
        return outcome

    def explain(self) -> Finding:
        if not self._pairs:
            return Finding("size", "It has the wrong number of inputs or outputs.")
        whole = self.comparison(self._pairs, self._typed)
        if whole.fits_with_more_digits(self.tolerance) and self._is_near_as_typed(whole, 0.01):
            return self.digits_finding()
        message = f"This model has a different transfer function. {self._pointer()}"
        for place, pair in enumerate(self._pairs):
            alone = self.comparison([pair], self._typed)
            if not alone.decide(self.tolerance).same and not self.program.names_in(pair):
                (found,), k = probe(alone), place // len(self._key.d.entries)
                values = f"is {spell(found.answer, 5)}, but it should be {spell(found.key, 5)}"
                return Finding("", message, f"Its pulse response at k = {k} {values}.")
        return Finding("", message)

    def _state_matrix(self, pairs: Sequence[Pair]) -> StateMatrix:
        return self._answer.a.rows

    def _pointer(self) -> str:
        direct = self._pairs[: len(self._key.d.entries)]
        is_right = {
            "eigenvalues of A": self._has_eigenvalues_of_key(),
            "direct term D": all(self.outcome_of(pair).same for pair in direct),
        }
        right = [name for name in is_right if is_right[name]]
        wrong = [name for name in is_right if not is_right[name]]
        return right_and_wrong(right, wrong) if wrong else "A and D are right. Look at B and C."

    def _has_eigenvalues_of_key(self) -> bool:
        """The traces of the first n powers of A fix them."""
        if self._answer.order != self._key.order:
            return False
        for count in range(1, self._key.order + 1):
            powers = (matrices.power(self.program, m.a, count) for m in (self._answer, self._key))
            traces = (self.program.total(p.entries[:: self._key.order + 1]) for p in powers)
            if not self.outcome_of(Pair(*traces)).same:
                return False
        return True

    def _is_near_as_typed(self, comparison: Comparison, tolerance: float) -> bool:
        """Large entries that offset each other could otherwise be moved to give any system."""
        program, roots = self.program, slots_of(self._pairs)
        width, order = len(self._key.d.entries), self._key.order
        with precision(comparison.bits):
            sampled = Sampled(program, roots, comparison.domain.typical_points(program, roots, 1))
            values = [[sampled.at(slot)[0] for slot in pair] for pair in self._pairs]
            for place, (answer, key) in enumerate(values[: width * (order + 1)]):
                k = place // width
                scale = max(wanted.abs_upper() for _, wanted in values[: width * (k + order + 1)])
                if (answer - key).abs_lower() > scale * _MOST_DRIFT * max(tolerance, 0.005):
                    return False
        return True


def _model(compiler: Compiler, tree: Node) -> _Model:
    a, b, c, *rest = (compiler.grid(node) for node in _in_order(tree))
    order = a.shape[0]
    b = b.turned_to((order, 1))
    if a.shape[1] != order or b.shape[0] != order or c.shape[1] != order:
        raise Refusal(
            f"The sizes do not fit together: A is {a.size}, B is {b.size} and C is {c.size}. "
            "A must be square, with as many rows as B and as many columns as C."
        )
    zero = compiler.program.number(0)
    zeros = Grid(((zero,) * b.shape[1],) * c.shape[0])
    d = rest[0].turned_to(zeros.shape) if rest and rest[0].entries != [zero] else zeros
    if d.shape != zeros.shape:
        raise Refusal(f"D is {d.size}, but with this B and C it must be {zeros.size}.")
    return _Model(a, b, c, d)


def _in_order(tree: Node) -> Sequence[Node]:
    items = tree.items if isinstance(tree, Assignments) else ()
    by_label = {label.lower().replace("_", ""): node for label, node in items}
    if len(items) not in (3, 4) or len(by_label) != len(items):
        raise Refusal(
            "Give each matrix once, as in A = [0 1; -2 -3]; B = [0; 1]; C = [3 1]; D = 0."
        )
    initials = {label[:1]: node for label, node in by_label.items()}  # as in Ac, Bc, Cc
    for found in (by_label, initials):
        for labels in (convention.split()[: len(items)] for convention in _LABELS):
            if set(labels) == set(found):
                return [found[label] for label in labels]
    raise Refusal("Label the matrices A, B, C and D. Only D may be left out, if it is zero.")
