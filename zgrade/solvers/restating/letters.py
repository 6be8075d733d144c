"""Constants whose letter the working needs for something else, such as a gain called k."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import sympy as sp

from zgrade.notation.printing import to_text
from zgrade.notation.tree import Name
from zgrade.notation.walk import names_in, substitute
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Derivation, Result, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.registry import Solver

_ROLES = {
    "k": "counts the samples",
    "s": "is the Laplace variable",
    "t": "is the time",
}


@dataclass(frozen=True, slots=True)
class Spare:
    """The name that stands in for a constant while the problem is worked."""

    letter: str
    index: int
    kept_in: Sequence[str]  # the answers that are functions of the letter

    @property
    def name(self) -> str:
        return f"{self.letter}{self.index}"

    @property
    def latex(self) -> str:
        return f"{self.letter}_{{{self.index}}}"

    def put_in(self, text: str) -> str:
        return re.sub(rf"(?<![A-Za-z_\\]){self.letter}\b", self.name, text)

    def taken_out(self, text: str) -> str:
        return re.sub(rf"\b{self.name}\b", self.letter, text)


def with_spare_letters(
    solver: Solver, given: str, variable: sp.Symbol | None, letters: dict[str, Sequence[str]]
) -> Solver:
    """Let `given` use these letters as constants, beside its own variable.

    Each letter comes with the answers that are functions of it. There the constant stays renamed.
    """

    def renamed(texts: Texts) -> tuple[Texts, Spare] | None:
        if not any(letter in texts[given] for letter in letters):
            return None
        expect = "matrix" if variable is None else "value"
        tree = Givens(texts).tree(given, variable, expect)
        names = set(names_in(tree))
        letter = min(names & set(letters), default=None)
        if letter is None or (variable is not None and variable.name not in names):
            return None
        index = next(i for i in count() if not any(f"{letter}{i}" in t for t in texts.values()))
        spare = Spare(letter, index, letters[letter])
        changed = {name: spare.put_in(text) for name, text in texts.items()}
        return changed | {given: to_text(substitute(tree, {letter: Name(spare.name)}))}, spare

    def derive(texts: Texts) -> Derivation:
        found = renamed(texts)
        return _restored(derive(found[0]), found[1]) if found else solver.derive(texts)

    def confirm(texts: Texts, answers: Texts) -> None:
        if not (found := renamed(texts)):
            return solver.confirm(texts, answers)
        spare = found[1]
        own = {name: spare.put_in(a) for name, a in answers.items() if name not in spare.kept_in}
        return confirm(found[0], {**answers, **own})

    return replace(solver, derive=derive, confirm=confirm)


def with_gain_k(solver: Solver, *givens: str, kept_in: Sequence[str] = ()) -> Solver:
    """For a solver none of whose givens is a sequence, so that k in them is a constant."""
    for given in givens:
        solver = with_spare_letters(solver, given, None, {"k": kept_in})
    return solver


def _restored(derivation: Derivation, spare: Spare) -> Derivation:
    def in_latex(latex: str) -> str:
        return latex.replace(spare.latex, spare.letter)

    role = _ROLES[spare.letter]
    note = f"Here ${spare.letter}$ {role}, so write ${spare.latex}$ for the constant."
    results = {
        name: result if name in spare.kept_in else _changed(result, spare.taken_out, in_latex)
        for name, result in derivation.results.items()
    }
    steps = (Step(note), *derivation.steps)
    return replace(derivation, question=in_latex(derivation.question), steps=steps, results=results)


def _changed(
    result: Result, in_text: Callable[[str], str], in_latex: Callable[[str], str]
) -> Result:
    key = result.key
    key = replace(
        key,
        text=in_text(key.text),
        names=tuple(map(in_text, key.names)),
        given=tuple(map(in_text, key.given)),
        mistakes=tuple(replace(each, answer=in_text(each.answer)) for each in key.mistakes),
    )
    follows = (
        replace(
            follow,
            formula=in_text(follow.formula),
            givens={name: in_text(text) for name, text in follow.givens.items()},
        )
        for follow in result.follows
    )
    return Result(key, result.label, in_latex(result.latex), tuple(follows))
