"""Exercising follow-through, with the key itself and with a slip in each earlier part."""

import math
from collections.abc import Iterator
from fractions import Fraction

from zgrade.bank.follow_through import is_trivial, own_key, own_question
from zgrade.bank.slips import is_honest_slip
from zgrade.bank.stages import Chain
from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.judge import judge, passes, read_answer
from zgrade.equivalence.kinds.free_choices import ends_of
from zgrade.equivalence.kinds.table import OPEN
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import ZgradeError
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.printer import to_text
from zgrade.notation.tree import Node, Number, Power
from zgrade.notation.walk import transform, walk


def follow_through_faults(variant: Variant) -> Iterator[tuple[str, str]]:
    """Each as its sort and a detail."""
    for at, part in enumerate(variant.parts):
        if part.basis is None:
            continue
        right = Chain(part.basis.stages, part.basis.formulas)
        for source in (x for x in variant.parts[:at] if x.answer in part.basis.sources):
            sort = f"follow-through from part {source.name} to part {part.name}"
            try:
                checks = (_faults, _faults_of_choices)
                for detail in (x for check in checks for x in check(variant, right, source, part)):
                    yield sort, detail
            except ZgradeError as error:
                yield sort, f"it fails: {error}"


def _faults(variant: Variant, right: Chain, source: Part, part: Part) -> Iterator[str]:
    again = own_key(right, part.answer, [(source, source.result.key.text)])
    if again is None or not passes(part.result.key, again):
        yield f"the right answer leads to {again or 'nothing'}, and not to the key"
    slip = next(_slips(right, source), None)
    if slip is None or (own := own_key(right, part.answer, [(source, slip)])) is None:
        return
    if part.result.key.kind in OPEN:  # its model answer need not suit another plant or range
        question = own_question(right, part, [(source, slip)])
        if question is None or not passes(question, own):
            return
    verdict = _graded(variant, {source.name: slip, part.name: own})[part.name]
    if verdict.status != "correct" and verdict.diagnosis != "typed-back":
        yield f"{own} follows from {slip}, but is marked {verdict.status}"


def _faults_of_choices(variant: Variant, right: Chain, source: Part, part: Part) -> Iterator[str]:
    """The part must have an answer near each end of the range that a student chooses from."""
    if not source.result.key.allowed or source.answer not in right.rests_on(part.answer):
        return
    model = evaluate_number(read_answer(source.result.key, source.result.key.text).tree).real
    for end, _ in ends_of(source.result.key.allowed):
        choice = f"{end + (model - end) / 10:.3g}"
        if not math.isfinite(end) or not passes(source.result.key, choice):
            continue
        if (own := own_key(right, part.answer, [(source, choice)])) is None:
            yield f"nothing follows from the choice {choice}"
            continue
        verdict = _graded(variant, {source.name: choice, part.name: own})[part.name]
        if verdict.status != "correct" and verdict.diagnosis != "typed-back":
            yield f"{own} follows from the choice {choice}, but is marked {verdict.status}"


def _graded(variant: Variant, answers: dict[str, str]) -> dict[str, Verdict]:
    """With the model for any other choice, since a blank one sends what follows to review."""
    models = {x.name: x.result.key.text for x in variant.parts if x.result.key.kind in OPEN}
    return variant.grade(models | answers)


def _slips(right: Chain, part: Part) -> Iterator[str]:
    """The key with one number changed, and then its typical mistakes."""
    key = part.result.key
    changed = (
        [] if key.kind == "choice" else _with_one_number_changed(read_answer(key, key.text).tree)
    )
    for text in (*changed, *(mistake.answer for mistake in key.mistakes)):
        verdict = judge(key, text)
        if is_honest_slip(key, verdict) and not is_trivial(right, part, verdict):
            yield verdict.read_as


def _with_one_number_changed(tree: Node) -> list[str]:
    exponents = {id(node.exponent) for node in walk(tree) if isinstance(node, Power)}
    numbers = (x for x in walk(tree) if isinstance(x, Number) and id(x) not in exponents)
    if (number := next((x for x in numbers if x.value), None)) is None:
        return []
    other = Number(Fraction(int(number.value) + 2))
    return [to_text(transform(tree, lambda node: other if node is number else node))]
