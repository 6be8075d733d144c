"""One continuous worked solution from the steps of a problem's stages."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from zgrade.bank.basis import Stage
from zgrade.bank.stages import Chain
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.solution import given_latex, label_latex, remarks
from zgrade.solvers.working.printing import listed


def solution_steps(
    chain: Chain, solved: Mapping[str, Derivation], asked: Sequence[str], own: Sequence[Step]
) -> list[Step]:
    """`own` is the author's working. It comes last, but for what a stage goes on from."""
    needed = set(asked).union(*map(chain.rests_on, asked))
    answers, steps, waiting = {*chain.answers(), *chain.formulas}, [], list(own)
    for stage in chain.stages.values():
        reading, *working = (
            replace(step, reaches=tuple(map(stage.named, step.reaches)))
            for step in solved[stage.name].steps
        )
        wanted = set(stage.references()).union(*map(chain.rests_on, stage.references()))
        early = list(_leading_to(waiting, wanted & chain.formulas.keys()))
        steps, waiting = steps + early, [x for x in waiting if x not in early]
        if not stage.name:
            kept = _up_to(working, needed & answers)
            # The statement shows the givens, so only what it leaves unsaid is worth a step.
            steps += [reading, *kept] if kept and any(remarks(chain.method(stage))) else kept
        elif kept := list(_leading_to(working, needed)):
            steps += [_opening(chain, stage), *kept]
    steps = [replace(x, reaches=tuple(filter(answers.__contains__, x.reaches))) for x in steps]
    return steps + waiting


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


def _opening(chain: Chain, stage: Stage) -> Step:
    """What this stage does, and which earlier result each of its letters stands for."""
    method = chain.method(stage)
    said, lines = [f"{method.title}."], []
    for given in method.givens:
        if line := given_latex(method, given):
            lines.append(line)
            label = label_latex(given, method.source(given.name))
            earlier = [chain.passed(each).label for each in stage.references(given.name)]
            if names := " and ".join(f"the ${x}$" for x in earlier if x and x != label):
                is_same = stage.givens[given.name].strip("{}") in stage.references(given.name)
                said.append(
                    f"Here ${label}$ {'is' if is_same else 'is made from'} {names} found above."
                )
    return Step(" ".join([*said, *remarks(method)]), (listed(lines),) if lines else ())
