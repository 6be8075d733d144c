"""One continuous worked solution from the steps of a problem's stages."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from zgrade.bank.basis import Stage
from zgrade.bank.stages import Chain
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.solution import given_latex, label_latex, remarks
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import listed

_BETWEEN = listed(["", ""])
_FUNCTION = re.compile(r"[A-Z]\(z\)")


def solution_steps(
    chain: Chain, solved: Mapping[str, Derivation], labels: Mapping[str, str], own: Sequence[Step]
) -> list[Step]:
    """`labels` has each part's answer, in order, with its label. `own` is the author's working.

    That stands between the stages, in the order of the parts, and after a problem's only solver.
    """
    asked, renamed = list(labels), dict[str, str]()
    needed = set(asked).union(*map(chain.rests_on, asked))
    answers, waiting = {*chain.answers(), *chain.formulas}, list(own)
    steps: list[Step] = []
    for stage in chain.stages.values():
        reading, *working = (
            replace(step, reaches=tuple(map(stage.named, step.reaches)))
            for step in solved[stage.name].steps
        )
        wanted = set(stage.references()).union(*map(chain.rests_on, stage.references()))
        wanted = wanted & chain.formulas.keys() | _asked_before(chain, stage, asked)
        early = list(_leading_to(waiting, wanted))
        steps, waiting = steps + early, [x for x in waiting if x not in early]
        if not stage.name:
            kept = _up_to(working, needed & answers)
            # The statement shows the givens, so only what it leaves unsaid is worth a step.
            steps += [reading, *kept] if kept and any(remarks(chain.method(stage))) else kept
        elif kept := list(_leading_to(working, needed)):
            opening = _opening(chain, stage, renamed)
            kept = [opening, *(x for x in kept if not _repeats(x, opening, answers))]
            for answer in filter(labels.__contains__, map(stage.named, solved[stage.name].results)):
                old, new = solved[stage.name].results[chain.locate(answer)[1]].label, labels[answer]
                if _FUNCTION.fullmatch(old) and new and not any(new in _all_of(x) for x in kept):
                    kept, renamed[answer] = [_relabelled(x, old, new) for x in kept], new
            steps += kept
    steps = [replace(x, reaches=tuple(filter(answers.__contains__, x.reaches))) for x in steps]
    return steps + waiting


def _asked_before(chain: Chain, stage: Stage, asked: Sequence[str]) -> set[str]:
    """The answers of the parts before the first that needs this stage or a later one."""
    if not stage.name:
        return set()
    names = list(chain.stages)
    to_come = tuple(f"{name}." for name in names[names.index(stage.name) :])

    def is_ready(answer: str) -> bool:
        return not any(x.startswith(to_come) for x in (answer, *chain.rests_on(answer)))

    return set(takewhile(is_ready, asked))


def _all_of(step: Step) -> str:
    return " ".join([step.text, *step.math])


def _relabelled(step: Step, old: str, new: str) -> Step:
    """With the letter that the question gives a function, in place of the solver's."""

    def changed(latex: str) -> str:
        return re.sub(rf"(?<![A-Za-z]){re.escape(old)}", lambda _: new, latex)

    return replace(step, text=changed(step.text), math=tuple(map(changed, step.math)))


def _repeats(step: Step, opening: Step, answers: Collection[str]) -> bool:
    """Whether it only writes out givens as the opening has them."""
    shown = {x for line in opening.math for x in line.split(_BETWEEN)}
    items = {x for line in step.math for x in line.split(_BETWEEN)}
    return bool(items) and items <= shown and not any(x in answers for x in step.reaches)


def _up_to(steps: list[Step], needed: Collection[str]) -> list[Step]:
    """To the last answer that is needed, and the checks right after it."""
    ends = (at + 1 for at, step in enumerate(steps) if set(step.reaches) & set(needed))
    end = max(ends, default=0)
    while 0 < end < len(steps) and steps[end].check:
        end += 1
    return steps[:end]


def _leading_to(steps: list[Step], needed: set[str]) -> Iterator[Step]:
    """Each step that reaches a needed value, with those that prepare it and those that check it."""
    waiting: list[Step] = []
    kept = False
    for step in steps:
        wanted = bool(needed.intersection(step.reaches))
        if step.check and not waiting:
            yield from [step] if kept or wanted else []
        elif step.reaches:
            yield from [*waiting, step] if wanted else []
            waiting, kept = [], wanted
        else:
            waiting.append(step)


def _opening(chain: Chain, stage: Stage, renamed: Mapping[str, str]) -> Step:
    """What this stage does, and which earlier result each of its letters stands for."""
    method = chain.method(stage)
    said, lines = [f"{method.title}."], []
    for given in method.givens:
        if line := given_latex(method, given):
            source = method.source(given.name)
            label = label_latex(given, source)
            if source.value is not None and "e^{" in line:  # go on from it in decimals
                ending = equals(source.value, method.printer, longest=0)
                line = f"{label} {ending}" if ending.startswith(r"\approx") else line
            lines.append(line)
            earlier = [
                renamed.get(x) or chain.passed(x).label for x in stage.references(given.name)
            ]
            letters = (x for x in earlier if x and x != label and not x.startswith(r"\text"))
            if names := " and ".join(f"the ${x}$" for x in letters):
                is_same = stage.givens[given.name].strip("{}") in stage.references(given.name)
                said.append(
                    f"Here ${label}$ {'is' if is_same else 'is made from'} {names} found above."
                )
    return Step(" ".join([*said, *remarks(method)]), (listed(lines),) if lines else ())
