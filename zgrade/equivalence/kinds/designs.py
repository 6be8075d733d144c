"""A controller or a gain, which is right if the loop that it closes meets the specifications."""

from dataclasses import replace

from zgrade.equivalence.design.assessment import assess
from zgrade.equivalence.engine.comparison import DIFFERENT, SAME, Outcome
from zgrade.equivalence.engine.limits import MAX_WORK, Refusal
from zgrade.equivalence.feedback.partial_credit import verdict_for
from zgrade.equivalence.key import Policy
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.equivalence.kinds.entries import Entries
from zgrade.equivalence.verdict import FOR_REVIEW, Verdict
from zgrade.notation.walk import walk

_LONG = 100  # nodes


class Designs(Attempt):
    def _compile(self) -> None:
        design = self.expected.key.design
        assert design
        # The other readings of an answer share one budget, so few of a long one are tried.
        size = min(sum(1 for _ in walk(self.tree)), _LONG)
        self.program.budget.spend(MAX_WORK / 2 * size / _LONG)
        self._found = assess(design, self.tree, self.tolerance)
        # For a student's own plant the model answer may itself fail.
        if (
            not self._found.is_met
            and self._is_model()
            and assess(design, self.expected.tree, 0).is_met
        ):
            self._found = assess(design, self.tree, self.tolerance, is_model=True)

    def _is_model(self) -> bool:
        try:
            entries = Entries(self.expected, self.tree, self.tolerance, self.program.budget)
            return entries.compare_values().same
        except Refusal:
            return False

    def compare_values(self) -> Outcome:
        if self._found.doubt:
            return Outcome("unsure", self._found.doubt)
        return SAME if self._found.is_met else DIFFERENT

    def explain(self) -> Finding:
        return Finding(self._found.diagnosis, self._found.report, entries=self._found.share)

    def verdict(self, read_as: str, policy: Policy) -> Verdict:
        found = self._found
        if found.doubt:
            feedback = f"{FOR_REVIEW} {found.doubt} {found.report}"
            verdict = Verdict("review", 0.0, read_as, feedback, "undecided")
        elif found.is_met:
            verdict = Verdict("correct", 1.0, read_as, f"Correct. {found.report}")
        else:
            earned = policy.credit.entries * found.share
            verdict = verdict_for(self.explain(), earned, read_as, policy)
        return replace(verdict, response=found.response)
