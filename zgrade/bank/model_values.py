"""Keeping off the paper all that rests on the model answer of a design or a free choice."""

from collections.abc import Iterator

from zgrade.bank.basis import ANSWER, Stage
from zgrade.bank.placeholders import placeholders
from zgrade.bank.problem_file import ProblemFile
from zgrade.bank.stages import Chain
from zgrade.equivalence.kinds.table import OPEN
from zgrade.errors import InputError
from zgrade.figures.references import references


def shows_a_model_value(file: ProblemFile, chain: Chain, stage: Stage) -> bool:
    """Whether the solver's own question and figure may."""
    return bool(_model_behind(file, chain, stage.references()))


def refuse_shown_model_values(file: ProblemFile, chain: Chain) -> None:
    if not any(part.kind in OPEN for part in file.part):
        return
    for formula in _on_the_paper(file):
        stage, _, name = formula.rpartition(".")
        answers = [x for x in ANSWER.findall(formula) if chain.has(x)]
        if formula in file.givens:
            answers = chain.stages[stage].references(name)
        elif stage and stage in chain.stages:  # something that the solver shows
            answers = chain.stages[stage].references()
        if model := _model_behind(file, chain, answers):
            raise InputError(f"{formula} would show the model answer for {model} on the paper")
    for each in chain.stages.values():
        is_shown = file.figure == each.name or not file.statement
        if is_shown and shows_a_model_value(file, chain, each):
            raise InputError("the solver's own statement or figure would show a model answer")


def _model_behind(file: ProblemFile, chain: Chain, answers: list[str]) -> str:
    models = {part.answer for part in file.part if part.kind in OPEN}
    behind = set(answers).union(*map(chain.rests_on, answers)) if models else set()
    return min(behind & models, default="")


def _on_the_paper(file: ProblemFile) -> Iterator[str]:
    markups = [file.statement, *(x.ask for x in file.part), *(x.text for x in file.all_options)]
    names = [*(x.name for x in references(*markups)), *(part.grid for part in file.part)]
    names += [each for name in names if name in file.plot for each in file.plot[name].of]
    for plot in (file.plot[name] for name in names if name in file.plot):
        yield from (plot.system, plot.T)
        markups += plot.elements
    for markup in markups:
        yield from placeholders(markup)
    for design in (part.design for part in file.part if part.design):
        yield from (design.structure, *design.limits.values())
