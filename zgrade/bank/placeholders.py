"""Filling the `<< ... >>` placeholders of a problem's text. Nothing in them is run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from zgrade.bank.basis import ANSWER
from zgrade.bank.formulas import evaluated, formula_of
from zgrade.bank.stages import Chain
from zgrade.bank.tidy import tidy
from zgrade.bank.values import NAME, Values
from zgrade.equivalence.kinds.readings import numbers_in
from zgrade.errors import InputError, did_you_mean
from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse
from zgrade.solvers.working.printer import Printer

_PLACEHOLDER = re.compile(r"""<<\s*(?:"([^"]*)"\s*\|\s*math|(.*?))\s*>>""", re.DOTALL)
_OTHER_BRACES = re.compile(r"(?<![\w}^])\{\{\s*(\w+)\s*\}\}")  # as other generators write it
_DOLLARS = re.compile(r"(?<!\\)\$\$?")
_PROSE = re.compile(r"[^\W\d_]{2,}[^*/^()=]*|.*\$.*", re.DOTALL)


def placeholders(markup: str) -> list[str]:
    return [found[1] or found[2] for found in _PLACEHOLDER.finditer(markup)]


@dataclass(frozen=True)
class Wording:
    """What a placeholder may name. Earlier fields win."""

    shown: Mapping[str, str]  # LaTeX or markup from the solver
    givens: Mapping[str, str]
    values: Values
    chain: Chain

    def fill(self, markup: str) -> str:
        if "<<" in _PLACEHOLDER.sub("", markup):
            raise InputError("a << has no closing >>")
        for name in _OTHER_BRACES.findall(markup):
            if name in self.givens or name in self.values.texts:
                raise InputError(f"write << {name} >> for the value of {name}, with no braces")
        return _PLACEHOLDER.sub(self._replacement, markup).strip()

    def printed(self, formula: str) -> str:
        """A given, or a formula of drawn values and answers, in printed notation."""
        if formula in self.givens and (read := self.chain.as_read(formula)) is not None:
            return to_text(read)
        formula = self.givens.get(formula, formula)
        return evaluated(formula_of(formula, self.values, self.chain.has), self.chain.key)

    def positive_number(self, formula: str) -> float:
        rows = numbers_in(parse(self.printed(formula))) or [[]]
        if list(map(len, rows)) != [1] or rows[0][0].imag or not 0 < rows[0][0].real < 1e100:
            raise InputError(f"{formula} must be a positive number")
        return rows[0][0].real

    def _replacement(self, found: re.Match[str]) -> str:
        formula = found[1] or found[2]
        before, after = found.string[: found.start()], found.string[found.end() :]
        if len(_DOLLARS.findall(before)) % 2:
            return _fitted(self._latex(formula), before, after)
        if formula in self.shown:
            return self.shown[formula]
        text = self.givens.get(formula) or self.values.texts.get(formula, "")
        is_prose = _PROSE.fullmatch(text) and not self.chain.as_read(formula)
        return text if is_prose else f"${self._latex(formula)}$"

    def _latex(self, formula: str) -> str:
        if formula in self.shown:
            return self.shown[formula]
        if formula in self.givens:
            read = self.chain.as_read(formula)
            return (
                Values({}).latex(self.givens[formula])
                if read is None
                else Printer().latex(tidy(read))
            )
        if any(map(self.chain.has, ANSWER.findall(formula))):
            text = evaluated(formula_of(formula, self.values, self.chain.has), self.chain.key)
            return Printer().latex(parse(text))
        if NAME.fullmatch(formula) and formula not in self.values.texts:
            known = [*self.shown, *self.givens, *self.values.texts]
            advice = did_you_mean(formula, known) or f"; the names are {', '.join(known)}"
            raise InputError(f"<< {formula} >> names nothing{advice}")
        return self.values.latex(formula)


def _fitted(latex: str, before: str, after: str) -> str:
    """Bracket a value where `z - << p >>` or `<< p >>^k` would otherwise misread."""
    negative = latex.startswith("-")
    follows_operator = before.rstrip().endswith(("+", "-", r"\cdot", r"\times"))
    is_base = after.lstrip().startswith("^") and (negative or latex.startswith(r"\frac"))
    if (negative and follows_operator) or is_base:
        return rf"\left({latex}\right)"
    if before.endswith(("^", "_")):
        return f"{{{latex}}}"
    return f" {latex}" if re.search(r"\\[A-Za-z]+$", before) else latex
