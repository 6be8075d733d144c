"""Difference equations, the same under any shift, scale or arrangement."""

from collections.abc import Sequence

from zgrade.equivalence.engine.comparison import DIFFERENT, Outcome
from zgrade.equivalence.engine.compiler import Compiler, sample_slot
from zgrade.equivalence.engine.limits import Refusal
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.feedback.pointers import right_and_wrong
from zgrade.equivalence.feedback.witness import probe, spell
from zgrade.equivalence.forms.sequences import INDEX
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.equivalence.rounding.stability import StateMatrix
from zgrade.notation.tree import Equation, Node, Sample
from zgrade.notation.walk import transform, walk

_HIGHEST_ORDER = 12  # whose modes are looked at


class Equations(Attempt):
    """Both sides are solved for the newest sample of the key's first signal, shifted to k."""

    def _compile(self) -> None:
        self._samples: dict[int, tuple[str, int]] = {}  # slot -> (signal, shift), once shifted
        key = self._balance(self.key_side, self.expected.tree)
        renamed = _with_signals_of(self.expected.tree, self.tree)
        self._typed = self._balance(self.answer_side, renamed)
        if not self.key_side.samples:
            raise Refusal("A difference equation relates samples, such as y(k) and y(k-1).")
        self._signal = next(iter(self.key_side.samples))[0]
        solved_key = self._solved(key, self.key_side)
        if solved_key is None:
            raise Refusal(f"The samples of {self._signal} cancel out.")
        solved = self._solved(self._typed, self.answer_side)
        self._pair = None if solved is None else Pair(solved, solved_key)

    def compare_values(self) -> Outcome:
        if self._pair is None or self.balls.tell_apart(self._pair):
            return DIFFERENT
        return self.comparison([self._pair], [self._typed]).decide(self.tolerance)

    def explain(self) -> Finding:
        if self._pair is None:
            return Finding("", f"It says nothing about {self._signal}.")
        if self.comparison([self._pair], [self._typed]).fits_with_more_digits(self.tolerance):
            return self.digits_finding()
        if not self.wants_cause:
            return Finding()
        wrong, detail = set(), ""
        for slot in sorted(self._samples, key=lambda slot: -self._samples[slot][1]):
            pair = Pair(*(self._coefficient(side, slot) for side in self._pair))
            comparison = self.comparison([pair], [self._typed])
            if comparison.decide(self.tolerance).same:
                continue
            wrong.add(self._samples[slot][0])
            if not detail and not self.program.names_in(pair):
                (found,), name = probe(comparison), self.program.operations[slot].payload
                values = f"is {spell(-found.answer)}, but it should be {spell(-found.key)}"
                detail = f"Solved for {self._signal}[k], its coefficient of {name} {values}."
        signals = dict.fromkeys(signal for signal, _ in self._samples.values())
        right = [f"terms in {signal}" for signal in signals if signal not in wrong]
        faulty = [f"terms in {signal}" for signal in signals if signal in wrong]
        return Finding("", right_and_wrong(right, faulty), detail)

    def _state_matrix(self, pairs: Sequence[Pair]) -> StateMatrix:
        """The companion matrix."""
        program = self.program
        lags = {-shift: s for s, (name, shift) in self._samples.items() if name == self._signal}
        if list(pairs) != [self._pair] or not 0 < max(lags) <= _HIGHEST_ORDER:
            return ()
        order, zero = max(lags), program.number(0)
        top = [
            program.apply("negate", self._coefficient(pairs[0].answer, lags[lag]))
            if lag in lags
            else zero
            for lag in range(1, order + 1)
        ]
        shifts = ([program.number(int(i == m)) for m in range(order)] for i in range(order - 1))
        return [top, *shifts]

    def _balance(self, compiler: Compiler, tree: Node) -> int:
        if not isinstance(tree, Equation):
            raise Refusal("Give an equation, such as y(k) = 0.5*y(k-1) + r(k).")
        return self.program.subtract(compiler.scalar(tree.left), compiler.scalar(tree.right))

    def _solved(self, balance: int, compiler: Compiler) -> int | None:
        program, zero = self.program, self.program.number(0)
        shifts = [shift for signal, shift in compiler.samples if signal == self._signal]
        for lead in sorted(shifts, reverse=True):
            moved = {}
            for (signal, shift), slot in compiler.samples.items():
                moved[slot] = sample_slot(program, signal, shift - lead)
                self._samples[moved[slot]] = signal, shift - lead
            index = program.leaf("name", INDEX)
            moved[index] = program.subtract(index, program.number(lead))
            shifted = program.substitute(balance, moved)
            scale = self._coefficient(shifted, sample_slot(program, self._signal, 0))
            pair = Pair(scale, zero)
            if self.balls.tell_apart(pair) or not self.comparison([pair]).decide(0).same:
                return program.apply("divide", shifted, scale)
        return None

    def _coefficient(self, balance: int, sample: int) -> int:
        program = self.program
        at_rest = dict.fromkeys(self._samples, program.number(0))
        pulsed = program.substitute(balance, {**at_rest, sample: program.number(1)})
        return program.subtract(pulsed, program.substitute(balance, at_rest))


def _with_signals_of(key: Node, answer: Node) -> Node:
    """One signal may go by another letter, as when the input r is called x or u."""
    wanted, given = ({n.signal for n in walk(t) if isinstance(n, Sample)} for t in (key, answer))
    if len(wanted - given) != 1 or len(given - wanted) != 1:
        return answer
    (name,) = wanted - given

    def rename(node: Node) -> Node:
        if isinstance(node, Sample) and node.signal not in wanted:
            return Sample(name, node.index)
        return node

    return transform(answer, rename)
