"""Angles, the same after any number of whole turns."""

import math
from dataclasses import replace
from fractions import Fraction

from zgrade.equivalence.engine.comparison import LEVERAGE, Comparison, Outcome
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.feedback.diagnosis import SIGN
from zgrade.equivalence.feedback.pointers import in_other_unit
from zgrade.equivalence.feedback.repairs import DEGREES
from zgrade.equivalence.feedback.witness import probe, witness
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.notation.units import unit_named

_DEGREE = math.pi / 180
_MOST_ROUNDED_TURNS = 2  # half a percent of 1000.0 would reach any angle


class Angles(Attempt):
    def _compile(self) -> None:
        self._key = self.key_side.scalar(self.expected.tree)
        self._answer = self.answer_side.scalar(self.tree)
        self._as_typed = Pair(self._answer, self._key)
        self._in_degrees = unit_named(self.expected.key.unit) == unit_named("deg")
        if self._in_degrees:
            degree = self._times_pi(Fraction(1, 180))
            self._answer, self._key = (
                self.program.apply("multiply", slot, degree) for slot in self._as_typed
            )

    def compare_values(self) -> Outcome:
        comparison, turns = self._nearest(self._answer)
        outcome = comparison.decide(self.tolerance)
        if outcome.moves and abs(turns) > _MOST_ROUNDED_TURNS:
            return Outcome("unsure", LEVERAGE)
        return outcome

    def is_all_zeros(self) -> bool:
        return self._as_typed.answer == self.program.number(0)

    def explain(self) -> Finding:
        program, (comparison, turns) = self.program, self._nearest(self._answer)
        plain = self.comparison([self._as_typed])
        unit = "degrees" if self._in_degrees else "radians"
        shown = witness(plain, probe(plain), f"angle in {unit}")
        degree = self._times_pi(Fraction(1, 180))
        slips = (
            (DEGREES, program.apply("multiply", self._answer, degree)),
            (SIGN, program.apply("negate", self._answer)),
            (
                Finding(
                    "quadrant", "It is in the opposite quadrant. Check the signs of both parts."
                ),
                program.apply("add", self._answer, program.leaf("pi")),
            ),
        )
        if abs(turns) <= 1 and comparison.fits_with_more_digits(self.tolerance):
            return self.digits_finding()
        for finding, mended in slips:
            again, turns = self._nearest(mended)
            if abs(turns) <= 1 and again.decide(self.tolerance).same:
                return Finding(finding.diagnosis, finding.message, shown)
        return replace(self._pointer(), detail=shown)

    def _pointer(self) -> Finding:
        found = probe(self.comparison([Pair(self._answer, self._key)]))
        if not found or self.program.names_in(self._as_typed):
            return Finding("", "Check the real and imaginary parts that it is the angle of.")
        given, wanted = complex(found[0].answer), complex(found[0].key)
        if self._in_degrees and (slip := in_other_unit(given / _DEGREE, wanted / _DEGREE, "deg")):
            return slip
        if given.real % math.tau // (math.pi / 2) == wanted.real % math.tau // (math.pi / 2):
            return Finding("", "The quadrant is right, but the angle within it is not.")
        return Finding("", "Start with the quadrant: check the signs of both parts.")

    def _nearest(self, answer: int) -> tuple[Comparison, int]:
        """The comparison with the key, moved by the number of turns that brings it nearest."""
        plain = self.comparison([Pair(answer, self._key)], [self._answer])
        gaps = [float(each.gap.real) / math.tau for each in probe(plain)]
        turns = round(gaps[0]) if gaps and math.isfinite(gaps[0]) else 0
        if not turns:
            return plain, 0
        turned = self.program.apply("add", self._key, self._times_pi(Fraction(2 * turns)))
        return self.comparison([Pair(answer, turned)], [self._answer]), turns

    def _times_pi(self, factor: Fraction) -> int:
        return self.program.apply("multiply", self.program.number(factor), self.program.leaf("pi"))
