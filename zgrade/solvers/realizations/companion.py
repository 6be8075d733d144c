"""The companion model of a transfer function, from which the canonical forms all come."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import sympy as sp

from zgrade.solvers.algebra.polynomials import padded, scaled, sum_of
from zgrade.solvers.core.derivation import Follow, Result
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.realizations.answers import Variation, model_results
from zgrade.solvers.realizations.model import Model
from zgrade.solvers.realizations.transfer import Reading, Transfer

Arrangement = Callable[[Model], Model]


def companion(monic: Transfer) -> Model:
    """Controllable form, with the coefficients in the last row."""
    order = monic.order
    shift = [[int(column == row + 1) for column in range(order)] for row in range(order - 1)]
    return Model(
        sp.Matrix([*shift, [-coefficient for coefficient in monic.bottom[:0:-1]]]),
        sp.Matrix([0] * (order - 1) + [1]),
        sp.Matrix([padded(monic.remainder().top, order)[::-1]]),
        sp.Matrix([monic.feedthrough]),
    )


def coefficient_mistakes(reading: Reading, arrange: Arrangement) -> Iterator[Variation]:
    """Slips in copying the coefficients, for the form that `arrange` makes of the companion."""
    monic, right = reading.monic, companion(reading.monic)

    def mistake(name: str, wrong: Model, feedback: str) -> Variation:
        return Variation(name, arrange(wrong), feedback)

    recursive = any(monic.bottom[1:])
    if recursive:
        yield mistake(
            "coefficient-signs",
            replace(right, A=right.A[:-1, :].col_join(-right.A[-1, :])),
            "The coefficients of the denominator change sign when they go into A.",
        )
    if recursive and monic.order > 1:
        yield mistake(
            "coefficient-order",
            replace(right, A=right.A[:-1, :].col_join(right.A[-1, ::-1])),
            "The coefficients of the denominator are in the opposite order.",
        )
    if monic.order > 1:
        yield mistake(
            "numerator-order",
            replace(right, C=right.C[:, ::-1]),
            "The coefficients of the numerator are in the opposite order.",
        )
    if reading.raw.bottom[0] != 1:
        yield mistake(
            "not-normalised",
            companion(reading.raw),
            "Divide above and below by the leading coefficient of the denominator first.",
        )
        yield mistake(
            "numerator-not-normalised",
            companion(replace(monic, top=reading.raw.top)),
            "The numerator too must be divided by the leading coefficient of the denominator.",
        )
    if monic.feedthrough != 0:
        yield from (mistake(*each) for each in _feedthrough_mistakes(monic, right))


def other_forms(model: Model, dual: str) -> Iterator[Variation]:
    """Canonical forms that were not asked for. `dual` names the transposed one."""
    if model.order > 1:
        feedback = "That belongs to the other convention, with the states numbered the other way."
        yield Variation("other-convention", model.renumbered(), feedback, equivalent=True)
        feedback = f"That belongs to the {dual} form, which is the transpose of this one."
        yield Variation(f"{dual}-form", model.dual(), feedback, equivalent=True)


def _feedthrough_mistakes(monic: Transfer, right: Model) -> Iterator[tuple[str, Model, str]]:
    yield (
        "feedthrough-not-split",
        replace(right, C=sp.Matrix([monic.top[:0:-1]])),
        "Those are the coefficients of the whole numerator. Split off D first, and use the rest.",
    )
    added = padded(sum_of([monic.top, scaled(monic.bottom, monic.feedthrough)]), monic.order + 1)
    yield (
        "feedthrough-added",
        replace(right, C=sp.Matrix([added[:0:-1]])),
        "D times the denominator is subtracted from the numerator, not added to it.",
    )
    yield (
        "missing-feedthrough",
        replace(right, D=sp.zeros(1)),
        "Numerator and denominator have the same degree, so D is not zero.",
    )


def canonical_results(
    reading: Reading, arrange: Arrangement, mistakes: list[Variation], again: Follow
) -> dict[str, Result]:
    """`again` runs the solver on a student's own strictly proper part, for B or C."""
    monic, show, right = reading.monic, reading.show, companion(reading.monic)
    answers = Answers(show, (reading.typed,))
    results = model_results(answers, arrange(right), mistakes)
    follows = [again]
    if monic.feedthrough != 0:
        top, bottom = (
            show.text(getattr(arrange(replace(right, C=sp.Matrix([part[:0:-1]]))), again.answer))
            for part in (monic.top, monic.bottom)
        )
        follows.append(
            Follow(f"{top}-{bottom}*{{D}}" if again.answer == "B" else f"{top}-{{D}}*{bottom}")
        )
    results[again.answer] = replace(results[again.answer], follows=tuple(follows))
    results["A"] = replace(results["A"], follows=(replace(again, answer="A"),))
    wrong = [
        Mistake(name, replace(monic, top=tuple(model.C)[::-1]), feedback)
        for name, model, feedback in _feedthrough_mistakes(monic, right)
        if model.C != right.C
    ]
    remainder = answers.result(
        monic.remainder(), "transfer-function", "G", r"G(z) - \mathbf{D}", wrong
    )
    return {"remainder": remainder, **results}
