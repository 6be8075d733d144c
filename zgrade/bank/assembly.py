"""Putting a variant together from its solved stages, its authored keys and its wording."""

import string
from collections.abc import Mapping

from zgrade.bank.authored_keys import authored_result, refuse_unseen_names
from zgrade.bank.basis import Basis
from zgrade.bank.problem_file import Problem
from zgrade.bank.question import with_question
from zgrade.bank.solution import solution_steps
from zgrade.bank.space import Draft, faults_in
from zgrade.bank.stages import Chain
from zgrade.bank.toml_files import did_you_mean
from zgrade.bank.values import Values
from zgrade.bank.variant import Part, Variant
from zgrade.bank.wording import Wording
from zgrade.errors import InputError
from zgrade.solvers.core.derivation import Derivation, Step


def assemble(
    problem: Problem, draft: Draft, chain: Chain, solved: Mapping[str, Derivation]
) -> Variant:
    """`solved` has the derivation of each stage. The authored keys are added to `chain`."""
    file, values, stages = problem.file, Values(draft.values), list(chain.stages.values())
    results = {x.named(name): r for x in stages for name, r in solved[x.name].results.items()}
    shown = {x.named(name): text for x in stages for name, text in solved[x.name].shown.items()}
    givens = {
        x.named(name): text for x in stages for name, text in x.givens.items()
    } or draft.givens
    wording = Wording(shown, givens, values, chain)
    with faults_in(problem, "statement"):
        statement = wording.fill(file.statement) or solved[stages[0].name].question
    parts: list[Part] = []
    own_steps = []
    for letter, entry in zip(string.ascii_lowercase, file.part, strict=False):
        name = entry.answer or f"part_{letter}"
        with faults_in(problem, f"part {len(parts) + 1}"):
            if entry.key:
                if chain.has(name):
                    raise InputError(f"there is already an answer named {name!r}")
                results[name], chain.formulas[name] = authored_result(entry, wording)
                text = wording.fill(entry.solution) or "Put in the values given."
                own_steps.append(Step(text, reaches=(name,)))
            elif name not in results:
                known = chain.answers()
                advice = did_you_mean(name, known) or f"; it gives {', '.join(known)}"
                raise InputError(f"the solver gives no answer {name!r}{advice}")
            ask = wording.fill(entry.ask)
            question = "\n".join([statement, *(part.ask for part in parts), ask])
            if entry.key:
                refuse_unseen_names(entry, results[name].key, values, question)
            result = with_question(
                results[name], entry, question, [*file.positive, *chain.periods()]
            )
        basis = _basis(chain, name, parts)
        parts.append(Part(letter, ask, entry.points, name, result, entry.room, basis))
    steps = (*solution_steps(chain, solved, [part.answer for part in parts]), *own_steps)
    drawn = file.figure if isinstance(file.figure, str) else stages[0].name if stages else ""
    figure = solved[drawn].figure if file.figure and stages else None
    return Variant(
        problem.id, file.title, problem.solver, givens, statement, figure, tuple(parts), steps
    )


def _basis(chain: Chain, answer: str, earlier: list[Part]) -> Basis | None:
    """What is needed to compute this key again, if it rests on an earlier part."""
    upstream = chain.rests_on(answer) if earlier else set()
    sources = tuple(part.answer for part in earlier if part.answer in upstream)
    if not sources:
        return None
    used = upstream | {answer}
    formulas = {name: formula for name, formula in chain.formulas.items() if name in used}
    return Basis(tuple(chain.stages.values()) if used - formulas.keys() else (), formulas, sources)
