"""Random loops, and a solver's answers as numbers."""

import numpy as np

import zgrade
from tests.solvers.board import at, polynomial_text
from zgrade.equivalence.judge import read_answer
from zgrade.solvers.checks.numeric import Probe
from zgrade.solvers.core.own_values import own_value
from zgrade.solvers.core.registry import set_to_work
from zgrade.solvers.core.results import confirmed_answers, key_text, result_of


def random_loop(pen):
    """The numerator, the denominator and the text of a function of z with an integrator."""
    places = pen.sample(range(-8, 10), 4)
    poles = [1, *(x / 10 for x in places[: pen.randint(1, 2)])]
    zeros = [x / 10 for x in places[2 : pen.randint(2, 3)]]
    top = np.round(pen.randint(1, 9) / 10 * np.atleast_1d(np.poly(zeros)), 9)
    bottom = np.round(np.poly(poles), 9)
    return top, bottom, f"({polynomial_text(top, 'z')})/({polynomial_text(bottom, 'z')})"


def keys(solver, **givens):
    return confirmed_answers(set_to_work(solver, givens))


def number(text, **values):
    return complex(at(text, **values)).real


def members(text):
    return np.sort_complex(Probe().items(text))


def going_on(solver, givens, wanted, **own):
    """The key that follows from a student's own earlier answers."""
    method = set_to_work(solver, givens)
    confirmed_answers(method)
    trees = {x: read_answer(result_of(method, x).key, text).tree for x, text in own.items()}
    return key_text(method.instead({x: own_value(method, x, trees[x]) for x in own}), wanted)


def refusal(solver, **givens):
    try:
        zgrade.solve(solver, **givens)
    except zgrade.InputError as error:
        return str(error)
    return ""
