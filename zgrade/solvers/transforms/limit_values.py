"""The initial and final values of a sequence, from its transform alone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from zgrade.errors import CheckError
from zgrade.notation.build import UNIT, raise_to
from zgrade.notation.printing import to_text
from zgrade.notation.tree import Multiset, Node, Nothing, Product, Quotient
from zgrade.notation.walk import children, names_in
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.factors import factors_of
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.polynomials import as_expression, value_at
from zgrade.solvers.algebra.roots import Root, all_values
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.systems import long_division, polynomials, require_poles
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of, require_causal
from zgrade.solvers.transforms.settling import Placed, inside_probe, placed_poles
from zgrade.solvers.working.decimals import exact_and_decimal
from zgrade.solvers.working.flaws import cancellation
from zgrade.solvers.working.fraction_steps import pole_step, root_latex, working_printer
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.pictures import ratio_map_steps, series_steps
from zgrade.solvers.working.printing import Printer, chain, in_words

_LIMIT = r"\lim_{k \to \infty} x[k]"
_REDUCED = r"\left(z - 1\right) X(z)"
_CONDITION = (
    f"The final-value theorem applies only if all the poles of ${_REDUCED}$ lie strictly inside "
    "the unit circle."
)
_ON_CIRCLE = 1e-13
_CONTOUR_POINTS = 48


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    typed, ratio, show = givens.tree("X", z), givens.ratio("X", z), givens.printer("X")
    with blaming("X"):
        require_causal(ratio)
        poles, reduced = ratio.poles, ratio_of((z - 1) * ratio.expression, z)
        placed, flaws = placed_poles(poles, show), cancellation(typed, ratio)
        faults = [each for each in placed if each.place in ("on", "outside")]
        steps = [
            _initial_step(ratio, show),
            _pole_step(ratio, poles, typed, show),
            Step(_CONDITION, (chain(_REDUCED, show.latex(reduced)),), reaches=("reduced",)),
            _failure_step(faults, reduced, show) if faults else _final_step(placed, reduced, show),
            *ratio_map_steps(
                ratio, "The poles (crosses) and zeros of $X(z)$, with the unit circle."
            ),
            *series_steps(ratio, "x[k]", "The first samples, by long division, bear this out."),
        ]
        results = _results(ratio, poles, reduced, not faults, Answers(show, (typed,)))
    question = (
        f"A causal sequence has the z-transform $$X(z) = {show.latex(typed)}.$$ Without inverting "
        f"it, find the initial value $x[0]$, and the final value ${_LIMIT}$ if there is one."
    )
    return Derivation(question, tuple(steps), results, flaws=flaws)


def _initial_step(ratio: TransferFunction, show: Printer) -> Step:
    text = (
        r"The initial-value theorem always applies. As $z \to \infty$ every power of $z^{-1}$ "
        "vanishes, so write $X(z)$ in those powers."
    )
    limit = rf"\lim_{{z \to \infty}} {show.grouped(show.backward(ratio))}"
    line = chain("x[0]", r"\lim_{z \to \infty} X(z)", limit, show.latex(ratio.samples(1)[0]))
    return Step(text, (line,), reaches=("initial",))


def _pole_step(
    ratio: TransferFunction, poles: tuple[Root, ...], typed: Node, show: Printer
) -> Step:
    step, remark = pole_step(ratio, poles, "X(z)", show, typed, ("poles",)), ""
    if isinstance(typed, Quotient) and ratio.numerator:
        below = as_expression(ratio.denominator, z)
        common = ratio_of(to_sympy(typed.denominator) / below, z).numerator
        if any(common[1:]):
            factor = show.latex(show.product(factors_of(common, z), z))
            remark = f" The factor ${factor}$ cancels against the numerator, so it gives no pole."
    return replace(step, text=f"The final value depends on the poles.{remark} {step.text}")


def _size(root: Root, show: Printer) -> str:
    return rf"\left|{root_latex(root, working_printer(show, [root]))}\right|"


def _final_step(placed: list[Placed], reduced: TransferFunction, show: Printer) -> Step:
    assumed = [f"${_size(each.root, show)} < 1$" for each in placed if each.place == "assumed"]
    pairs = [each.root for each in placed if each.root.paired and each.place == "inside"]
    radii = [f"${_size(root, show)} = {_radius(root, show)}$" for root in pairs]
    text = f"The poles of ${_REDUCED}$ all lie inside the unit circle"
    text += f", since {in_words(radii)}" * bool(radii)
    text += f", if we assume that {in_words(assumed)}" * bool(assumed)
    text = text if placed else f"The function ${_REDUCED}$ has no pole"
    limit = rf"\lim_{{z \to 1}} {_REDUCED}"
    line = chain(_LIMIT, limit, _at_one(reduced, show), exact_and_decimal(reduced.at(ONE), show))
    return Step(f"{text}. So the theorem applies.", (line,), reaches=("final",))


def _radius(root: Root, show: Printer) -> str:
    return exact_and_decimal(root.polar[0], working_printer(show, [root]))


def _at_one(ratio: TransferFunction, show: Printer) -> str:
    """The fraction with 1 put into each factor."""
    values = (raise_to(show.tree(value_at(f, ONE)), power) for f, power in ratio.factors)
    below = tuple(value for value in values if value != UNIT)
    if not below:
        return ""
    bottom = Product(below) if below[1:] else below[0]
    return show.latex(Quotient(show.tree(value_at(ratio.numerator, ONE)), bottom))


def _failure_step(faults: list[Placed], reduced: TransferFunction, show: Printer) -> Step:
    worst = min(faults, key=lambda each: (each.place != "outside", each.root.value != 1))
    text = f"{_reason(worst, show)} So the theorem does not apply, and there is no final value."
    if (value := _value_at(reduced, ONE)) is not None:
        text += f" The formula would give ${show.latex(value)}$, which means nothing here."
    return Step(text, reaches=("final",))


def _reason(fault: Placed, show: Printer) -> str:
    root, show = fault.root, working_printer(show, [fault.root])
    if root.value == 1:
        return "A pole at $z = 1$ is left, so the sequence grows without bound."
    where = f"$z = {root_latex(root, show)}$"
    subject = f"The poles {where} lie" if root.paired else f"The pole {where} lies"
    if fault.place == "on":
        return f"{subject} on the unit circle, so the sequence never stops oscillating."
    if root.paired:
        subject += f", at the radius ${_radius(root, show)}$,"
    proviso = "" if root.value.is_number else " (the symbols being positive)"
    return f"{subject} outside the unit circle{proviso}, so the sequence diverges."


def _value_at(ratio: TransferFunction, point: sp.Expr) -> sp.Expr | None:
    is_pole = any(value_at(factor, point) == 0 for factor, _ in ratio.factors)
    return None if is_pole else ratio.at(point)


def _results(
    ratio: TransferFunction,
    poles: tuple[Root, ...],
    reduced: TransferFunction,
    settles: bool,
    answers: Answers,
) -> dict[str, Result]:
    initial = ratio.samples(1)[0]
    final = reduced.at(ONE) if settles else Nothing()
    own = Follow(solver="limit-values", givens={"X": "{reduced}/(z-1)"}, answer="final")
    other = Mistake(
        "other-factor", reduced.shifted(-1), "This is (1 - z^-1) X(z), not (z - 1) X(z)."
    )
    return {
        "initial": answers.result(initial, "expression", "x[0]", "x[0]", _initial_mistakes(ratio)),
        "poles": answers.result(
            all_values(poles), "set", "poles", r"\text{poles}", root_mistakes(poles)
        ),
        "reduced": answers.result(reduced, "transfer-function", "(z-1) X(z)", _REDUCED, [other]),
        "final": answers.result(
            final,
            "expression",
            "the final value",
            _LIMIT,
            _final_mistakes(ratio, reduced, settles),
            [own],
        ),
    }


def _initial_mistakes(ratio: TransferFunction) -> Iterator[Mistake]:
    if (value := _value_at(ratio, ZERO)) is not None:
        yield Mistake(
            "limit-at-zero", value, "The initial value is the limit as z grows, not at z = 0."
        )
    if ratio.numerator:
        feedback = "Compare the degrees before you divide the leading coefficients."
        yield Mistake("degrees-ignored", ratio.numerator[0], feedback)


def _final_mistakes(
    ratio: TransferFunction, reduced: TransferFunction, settles: bool
) -> Iterator[Mistake]:
    formula = _value_at(reduced, ONE)
    if not settles and formula is not None:
        feedback = "This is what the formula gives; check first whether the theorem applies."
        yield Mistake("theorem-misapplied", formula, feedback)
    others = replace(ratio, factors=tuple(item for item in ratio.factors if item[0] != (1, -1)))
    if formula is None and (value := _value_at(others, ONE)) is not None:
        yield Mistake("repeated-pole", value, "The factor z - 1 cancels only one pole at z = 1.")
    if settles and (value := _value_at(ratio, ONE)) is not None:
        yield Mistake("missing-factor", value, "This is X(1); the factor z - 1 is missing.")
    if settles and formula is not None:
        yield Mistake(
            "factor-sign", tidy(-formula), "Check the sign: the factor is z - 1, not 1 - z."
        )


def confirm(texts: Texts, answers: Texts) -> None:
    """The initial value by long division, and the final one by integrating X(z) around z = 1."""
    symbolic = [
        item for item in children(tree_of(answers["poles"], expect="set")) if names_in(item)
    ]
    settled = answers["final"] != "none"
    probe = (settled and inside_probe(to_text(Multiset(tuple(symbolic))))) or Probe()
    fraction, poles = polynomials(texts["X"], "z", probe), probe.items(answers["poles"])
    require_poles(poles, fraction)
    require_close("x[0]", probe.number(answers["initial"]), long_division(fraction, 1)[0][0])
    expected = probe.over(texts["X"], "z", POINTS) * (np.array(POINTS) - 1)
    probe.require("(z - 1) X(z)", answers["reduced"], "z", POINTS, expected)
    others = poles[np.abs(poles - 1) > _ON_CIRCLE]
    if settled != (len(poles) - len(others) <= 1 and (np.abs(others) < 1 - _ON_CIRCLE).all()):
        raise CheckError("the poles contradict what is said about the final value")
    if settled:
        radius = np.abs(others - 1).min(initial=1.0) / 2
        ring = radius * np.exp(2j * np.pi * (np.arange(_CONTOUR_POINTS) + 0.5) / _CONTOUR_POINTS)
        values = ring * probe.over(texts["X"], "z", 1 + ring)
        found = probe.number(answers["final"])
        require_close("the final value", found, values.mean(), np.abs(values).max())


_PLAIN = Solver(
    title="Initial and final values",
    givens=(Given("X", "the transform of a causal sequence, in z or z^-1", "z/((z-1)*(z-0.5))"),),
    answers={
        "poles": "the poles of X(z)",
        "reduced": "(z - 1) X(z), whose poles decide whether there is a final value",
        "initial": "the initial value x[0]",
        "final": "the final value, or none if the final-value theorem does not apply",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_spare_letters(_PLAIN, "X", z, {"k": (), "s": ()})
