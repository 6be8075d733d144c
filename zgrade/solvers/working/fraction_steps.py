"""The working of a partial-fraction expansion: poles, form, each residue, result."""

import math
from collections.abc import Iterator, Sequence

import sympy as sp

from zgrade.notation.build import NOUGHT, UNIT, add, raise_to, unsigned
from zgrade.notation.tree import Name, Node, Power, Quotient, Sum
from zgrade.notation.walk import walk
from zgrade.solvers.algebra.partial_fractions import Expansion, Term, covered, over_pole
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    degree,
    derivative,
    divided,
    product_of,
    scaled,
    sum_of,
    value_at,
)
from zgrade.solvers.algebra.roots import Root, root_factors
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printer import Printer, chain, in_words, listed

_TIMES = {2: "double", 3: "triple"}
_HIGHEST_WRITTEN_DERIVATIVE = 2


def working_printer(show: Printer, poles: Sequence[Root]) -> Printer:
    """Decimals, if the exact poles would bury the method."""
    return show.rounded if any(pole.is_unwieldy for pole in poles) else show


def pole_step(
    ratio: TransferFunction,
    poles: tuple[Root, ...],
    label: str,
    show: Printer,
    typed: Node | None = None,
    reaches: tuple[str, ...] = (),
) -> Step:
    """Factor the denominator of the function called `label`, and name its poles."""
    factored = show.latex(ratio)
    given = factored if typed is None else show.latex(typed)
    opening = ""
    if typed is not None and given != factored and ratio.factors:
        opening = f"{_rewriting(typed, ratio, label)} "
    text = opening + describe_roots(poles, ratio.variable, show)
    lines = (chain(label, given, factored), *root_lines(ratio, poles, show))
    return Step(text, lines, reaches=reaches)


def describe_roots(
    roots: Sequence[Root], variable: sp.Symbol, show: Printer, noun: str = "pole"
) -> str:
    """Sentences that list the roots and say what is assumed of them."""
    if not roots:
        return f"There are no {noun}s."
    show = working_printer(show, roots)
    items = [f"${variable} = {root_latex(root, show)}${_times(root)}" for root in roots]
    single = len(roots) == 1 and not roots[0].paired
    opening = f"The only {noun} is" if single else f"The {noun}s are"
    rounded = " Numbers are shown to four digits." if show.approximate else ""
    return f"{opening} {in_words(items)}.{_assumptions(roots, variable, show, noun)}{rounded}"


def root_latex(root: Root, show: Printer) -> str:
    """With a plus-or-minus sign for a pair."""
    if not root.paired:
        return show.latex(root.value)
    real, imaginary = root.parts
    turned = show.grouped(sp.I * imaginary)
    return rf"\pm {turned}" if real == 0 else rf"{show.latex(real)} \pm {turned}"


def root_lines(ratio: TransferFunction, roots: Sequence[Root], show: Printer) -> Iterator[str]:
    """Solve each factor of the denominator that is not linear."""
    variable = ratio.variable
    for factor, _ in ratio.factors:
        if degree(factor) < 2:
            continue
        own = [root for root in roots if value_at(factor, root.value) == 0]
        found = listed(root_latex(root, working_printer(show, roots)) for root in own)
        equation = show.latex(show.polynomial(factor, variable))
        solution = chain(str(variable), _quadratic_formula(factor, show), found)
        yield rf"{equation} = 0 \quad \Rightarrow \quad {solution}"


def expansion_steps(
    expansion: Expansion, label: str, show: Printer, reaches: tuple[str, ...] = ()
) -> list[Step]:
    """From the form of the expansion to its result. `label` is LaTeX for the function."""
    show = working_printer(show, expansion.poles)
    result = show.latex(expansion)
    if _is_one_term(expansion):
        text = "This is a single term, so there is nothing to expand."
        return [Step(text, (chain(label, result),), reaches=reaches)]
    steps = [_division_step(expansion, label, show)] if expansion.quotient else []
    if not expansion.terms or (len(expansion.terms) == 1 and not expansion.poles[0].paired):
        return [*steps, Step("This is the expansion.", (chain(label, result),), reaches=reaches)]
    steps.append(_form_step(expansion, label, show))
    steps += [_residue_step(expansion, pole, show) for pole in expansion.poles]
    text = "Put the coefficients into the expansion."
    return [*steps, Step(text, (chain(label, result),), reaches=reaches)]


def residue_lines(expansion: Expansion, pole: Root, show: Printer) -> Iterator[str]:
    """For each power of one pole: the formula, the pole put into it, and the value."""
    function = TransferFunction(
        expansion.ratio.variable, expansion.ratio.numerator, covered(expansion.poles, pole)
    )
    variable, original = function.variable, show.latex(function)
    for order, term in enumerate(expansion.terms_at(pole)):
        sides = []
        factor = rf"\frac{{1}}{{{order}!}} " if order > 1 else ""
        if order:
            operator = rf"{factor}{differential(variable, order)} \left[{original}\right]"
            sides.append(evaluated_at(operator, variable, pole, show))
        if order <= _HIGHEST_WRITTEN_DERIVATIVE:
            function = _derivative(function) if order else function
            part = function.scaled(sp.Rational(1, math.factorial(order))) if order > 1 else function
            sides += _substitution(part, pole, show)
        yield chain(*sides, show.latex(term.residue))


def differential(variable: sp.Symbol, order: int) -> str:
    power = f"^{{{order}}}" if order > 1 else ""
    return rf"\frac{{d{power}}}{{d{variable}{power}}}"


def evaluated_at(latex: str, variable: sp.Symbol, pole: Root, show: Printer) -> str:
    return rf"\left. {latex} \right|_{{{variable} = {show.latex(pole.value)}}}"


def _rewriting(typed: Node, ratio: TransferFunction, label: str) -> str:
    name = Name(ratio.variable.name)
    inner = list(walk(typed))
    if any(isinstance(n, Power) and n.base == name and unsigned(n.exponent)[0] for n in inner):
        return (
            f"Write ${label}$ in positive powers of ${name.name}$, with its denominator factored."
        )
    fractions = [n for n in inner if isinstance(n, Quotient) and name in walk(n.denominator)]
    if len(fractions) > 1 or isinstance(typed, Sum):
        return f"Write ${label}$ as one fraction, with its denominator factored."
    return "Factor the denominator."


def _times(root: Root) -> str:
    count = root.multiplicity
    return "" if count == 1 else f" ({_TIMES.get(count, f'{count} times')})"


def _assumptions(roots: Sequence[Root], variable: sp.Symbol, show: Printer, noun: str) -> str:
    symbolic = [root for root in roots if not root.value.is_number]
    if not symbolic:
        return ""
    claims = [f"the {noun}s listed are distinct"] if roots[1:] or roots[0].paired else []
    conditions = [condition for root in symbolic for condition in _conditions(root, variable, show)]
    claims += [in_words([f"${each}$" for each in conditions])] if conditions else []
    return f" We assume that {', and that '.join(claims)}." if claims else ""


def _conditions(root: Root, variable: sp.Symbol, show: Printer) -> list[str]:
    """What the table's formula needs of a root with symbols in it."""
    if not root.paired:
        may_vanish = variable == z and not isinstance(root.value, sp.exp)
        return [rf"{show.latex(root.value)} \ne 0"] * may_vanish
    surds = {power.base for power in root.value.atoms(sp.Pow) if not power.exp.is_Integer}
    positive = [base for base in surds if not base.is_number]
    if not positive and variable == z and root.polar[1].has(sp.acos):
        positive = [root.parts[1]]
    return sorted(f"{show.latex(value)} > 0" for value in positive)


def _quadratic_formula(factor: Polynomial, show: Printer) -> str:
    if degree(factor) != 2 or factor[1] == 0:
        return ""
    _, linear, constant = factor
    under = show.latex(add(show.tree(linear**2), show.term(-4 * constant)))
    return rf"\frac{{{show.latex(-linear)} \pm \sqrt{{{under}}}}}{{2}}"


def _is_one_term(expansion: Expansion) -> bool:
    ratio, poles = expansion.ratio, expansion.poles
    return degree(ratio.numerator) <= 0 and len(poles) <= 1 and not any(p.paired for p in poles)


def _division_step(expansion: Expansion, label: str, show: Printer) -> Step:
    ratio = expansion.ratio
    rest = TransferFunction(
        ratio.variable, divided(ratio.numerator, ratio.denominator)[1], ratio.factors
    )
    parts = add(show.polynomial(expansion.quotient, ratio.variable), show.tree(rest))
    text = "The degree of the numerator is not below that of the denominator, so divide first."
    return Step(text, (chain(label, show.latex(show.expanded(ratio)), show.latex(parts)),))


def _coefficient(expansion: Expansion, term: Term) -> str:
    return f"c_{{{expansion.terms.index(term) + 1}}}"


def _form_step(expansion: Expansion, label: str, show: Printer) -> Step:
    variable = expansion.ratio.variable
    quotient = show.polynomial(expansion.quotient, variable)
    fractions = [] if quotient == NOUGHT else [show.latex(quotient)]
    for term in expansion.terms:
        name = _coefficient(expansion, term)
        for pole, top in zip(term.pole.members, (name, rf"\bar{{c}}{name[1:]}"), strict=False):
            fraction = show.latex(over_pole(Name("c"), pole, term.power, variable, show))
            fractions.append(fraction.replace("{c}", f"{{{top}}}", 1))
    whole = TransferFunction(variable, expansion.ratio.numerator, root_factors(expansion.poles))
    text = "Write one partial fraction for each pole"
    if any(pole.multiplicity > 1 for pole in expansion.poles):
        text += ", and for a repeated pole one for each power"
    if any(pole.paired for pole in expansion.poles):
        text += ". Conjugate poles have conjugate coefficients"
    split = show.latex(whole) if whole.factors != expansion.ratio.factors else ""
    return Step(f"{text}.", (chain(label, split, " + ".join(fractions)),))


def _residue_step(expansion: Expansion, pole: Root, show: Printer) -> Step:
    variable = expansion.ratio.variable
    factor = raise_to(show.polynomial((sp.S.One, -pole.value), variable), pole.multiplicity)
    text = f"Multiply by ${show.latex(factor)}$ and set ${variable} = {show.latex(pole.value)}$."
    if pole.multiplicity == 2:
        text += " For the lower power, differentiate first."
    elif pole.multiplicity > 2:
        text += " Each lower power takes one more derivative."
    names = (_coefficient(expansion, term) for term in expansion.terms_at(pole))
    return Step(text, tuple(map(chain, names, residue_lines(expansion, pole, show))))


def _substitution(function: TransferFunction, pole: Root, show: Printer) -> list[str]:
    if not function.numerator or not (function.factors or degree(function.numerator)):
        return []
    latex = show.latex(function) if function.factors else show.grouped(function)
    return [evaluated_at(latex, function.variable, pole, show), substituted(function, pole, show)]


def substituted(function: TransferFunction, pole: Root, show: Printer) -> str:
    """The fraction with the value of each factor in its place; empty if that adds nothing."""
    values = [raise_to(show.tree(value_at(f, pole.value)), n) for f, n in function.factors]
    below = [value for value in values if value != UNIT]
    bottom = r" \cdot ".join(map(show.grouped if below[1:] else show.latex, below))
    top = show.latex(value_at(function.numerator, pole.value))
    return rf"\frac{{{top}}}{{{bottom}}}" if below else ""


def _derivative(function: TransferFunction) -> TransferFunction:
    """By the quotient rule, with each factor of the denominator one power higher."""
    bases = [factor for factor, _ in function.factors]
    parts = [product_of([derivative(function.numerator), *bases])]
    for i, (factor, power) in enumerate(function.factors):
        slope = scaled(derivative(factor), sp.Integer(-power))
        parts.append(product_of([function.numerator, slope, *bases[:i], *bases[i + 1 :]]))
    raised = tuple((factor, power + 1) for factor, power in function.factors)
    return TransferFunction(function.variable, sum_of(parts), raised)
