"""Authored answers that a stage takes as givens, and that must be known before it is solved."""

from zgrade.bank.basis import ANSWER, Stage
from zgrade.bank.formulas import formula_of
from zgrade.bank.problem_file import ProblemFile
from zgrade.bank.stages import Chain
from zgrade.bank.values import Values
from zgrade.errors import InputError


def define_given_answers(file: ProblemFile, stage: Stage, chain: Chain, values: Values) -> None:
    """Add to `chain` those that this stage needs. The stages before it are solved."""
    before = list(chain.stages)[: list(chain.stages).index(stage.name)]

    def define(name: str) -> None:
        at, entry = next((at, x) for at, x in enumerate(file.part) if x.answer == name)
        for other in ANSWER.findall(entry.key):
            is_later = other in {x.answer for x in file.part[at:]} & set(file.authored)
            if is_later or ("." in other and other.partition(".")[0] not in before):
                raise InputError(f"{{{name}}} rests on {{{other}}}, which does not come before it")
            if other in file.authored:
                define(other)
        chain.formulas[name] = formula_of(
            entry.key, values, lambda x: x in chain.formulas or ("." in x and chain.has(x))
        )

    for name in stage.authored:
        define(name)
