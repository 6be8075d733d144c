"""The worked solution of one solver: how the givens were read, and then its steps."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from zgrade.notation.latex import to_latex
from zgrade.notation.tree import Matrix, Name, Node
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.given_trees import Source
from zgrade.solvers.core.method import Given, Method
from zgrade.solvers.core.results import confirmed_answers, result_of
from zgrade.solvers.working.printer import in_words, listed

_ROLES = {
    "k": "counts the samples",
    "s": "is the Laplace variable",
    "t": "is the time",
    "T": "is the sampling period",
}


def derivation_of(method: Method, wanted: Collection[str] | None = None) -> Derivation:
    """With the results that are `wanted`, or all. Its first step is `reading_step`."""
    answers = confirmed_answers(method)
    names = [name for name in answers if wanted is None or name in wanted]
    results = {name: result_of(method, name) for name in names}
    own_letters = tuple((new, own) for own, new in method.reading.renamed.items())
    show = replace(method.printer, letters=own_letters)
    with blaming(method.blamed):
        steps = (reading_step(method), *method.explain(method.printer))
        posed = method.question(show), method.figure(show), method.shown(show)
        return Derivation(posed[0], steps, results, posed[1], posed[2], tuple(method.flaws()))


def only_answers_reached(derivation: Derivation) -> Derivation:
    """A solver's steps also name other values, and answers that these givens do not have."""
    steps = (
        replace(step, reaches=tuple(x for x in step.reaches if x in derivation.results))
        for step in derivation.steps
    )
    return replace(derivation, steps=tuple(steps))


def reading_step(method: Method) -> Step:
    lines = [line for given in method.givens if (line := given_latex(method, given))]
    opening = f"The givens are read as {'follows' if lines else 'in the question'}."
    return Step(" ".join([opening, *remarks(method)]), (listed(lines),) if lines else ())


def given_latex(method: Method, given: Given[object]) -> str:
    """An equation for a given that was typed; nothing for a word or a default."""
    source = method.reading.sources.get(given.name)
    if not source or source.parts or given.label == "" or source.typed == given.default:
        return ""
    if given.syntax and given.syntax.is_equation:
        return to_latex(source.as_read)
    tree, shape = source.as_read, getattr(method.given(given.name), "shape", ())
    if isinstance(tree, Matrix) and tree.flat and shape[1:] == (1,):  # a list read as a column
        tree = Matrix(tuple(zip(*tree.rows, strict=True)))
    label, latex = label_latex(given, source), method.printer.latex(tree)
    return "" if label == latex else f"{label} = {latex}"


def label_latex(given: Given[Any], source: Source) -> str:
    variable = source.variable.name if source.variable else ""
    letter = given.label or to_latex(Name(given.name))
    if variable and given.syntax and given.syntax.expect == "set" and variable not in source.names:
        return variable  # points of that plane, and no function
    if variable == "t" and given.syntax and given.syntax.variables != "t":
        letter = to_latex(Name(source.label or given.name.lower()))
    elif variable == "z" and given.syntax and "k" in given.syntax.variables:
        letter = letter.upper()
    elif not given.label and given.syntax and given.syntax.expect == "matrix":
        letter = rf"\mathbf{{{given.name[0]}}}" + (
            f"_{{{given.name[1:]}}}" if given.name[1:] else ""
        )
    return letter + {"": "", "k": "[k]"}.get(variable, f"({variable})")


def period_of(method: Method) -> Node | None:
    names = (given.name for given in method.givens if given.syntax and given.syntax.is_period)
    return next((method.source(name).as_read for name in names if method.has(name)), None)


def remarks(method: Method) -> Iterator[str]:
    """Sentences on what the letters stand for; none if there are only the variables."""
    reading = method.reading
    period = period_of(method)
    own = {new: letter for letter, new in reading.renamed.items()}
    constants = {
        own.get(name, name)
        for source in reading.sources.values()
        for name in source.names
        if Name(name) != period and not (source.variable and name == source.variable.name)
    }
    constants -= set(method.block_names)
    letters = [f"${to_latex(Name(name))}$" for name in sorted(constants)]
    if letters:
        yield f"{in_words(letters)} {'are constants' if letters[1:] else 'is a constant'}."
    if reading.has_period_value:
        yield "$T$ stands for the sampling period throughout."
    for letter, new in reading.renamed.items():
        other = to_latex(Name(new))
        yield f"Here ${letter}$ {_ROLES[letter]}, so write ${other}$ for the constant."
