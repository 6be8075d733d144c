"""What every solver owes, tried on its example and on each of its problems in the bank."""

import random
import re
from fractions import Fraction
from functools import cache

import pytest

import zgrade
from tests.bank.variants import bank_variant
from tests.solvers.board import assert_well_made
from zgrade.equivalence.judge import passes, read_answer
from zgrade.errors import CheckError, InputError
from zgrade.notation import tree as nodes
from zgrade.notation.printer import to_text
from zgrade.solvers.core.own_values import own_value
from zgrade.solvers.core.registry import find_solver, set_to_work, solver_names
from zgrade.solvers.core.results import confirmed_answers, key_text, result_of
from zgrade.solvers.core.solution import derivation_of, only_answers_reached
from zgrade.workflows.study.own_problem import example_givens

pytestmark = [pytest.mark.parametrize("solver", solver_names()), pytest.mark.xdist_group("bank")]

PROBLEMS = zgrade.problems()
NUDGE = nodes.Number(Fraction(3, 100), "0.03")


@cache
def variants(solver):
    return [bank_variant(each.id, 1) for each in PROBLEMS if each.file.solver == solver]


def cases(solver):
    return [example_givens(find_solver(solver)), *(each.givens for each in variants(solver))]


@cache
def worked(solver):
    """For each case: the givens, the method and its derivation, as `solve` makes it."""
    methods = [(givens, set_to_work(solver, givens)) for givens in cases(solver)]
    return [(givens, x, only_answers_reached(derivation_of(x))) for givens, x in methods]


def nudged(tree):
    """The same with its last number a little off."""
    match tree:
        case nodes.Matrix(rows):
            return nodes.Matrix((*rows[:-1], (*rows[-1][:-1], nudged(rows[-1][-1]))))
        case nodes.Multiset(items):
            return nodes.Multiset((*items[:-1], nudged(items[-1])) if items else (NUDGE,))
        case nodes.Assignments((*others, (name, value))):
            return nodes.Assignments((*others, (name, nudged(value))))
        case nodes.Equation(left, right):
            return nodes.Equation(left, nodes.Product((nudged(NUDGE), right)))
        case nodes.Intervals(variable, (*others, last)):
            ends = nudged(last.low), nudged(last.high)
            is_open = last.high == nodes.Infinity()
            piece = (
                nodes.Interval(ends[0], last.high) if is_open else nodes.Interval(last.low, ends[1])
            )
            return nodes.Intervals(variable, (*others, piece))
        case nodes.Nothing() | nodes.Infinity():
            return NUDGE
    return nodes.Sum((nodes.Product((nodes.Number(Fraction(1017, 1000), "1.017"), tree)), NUDGE))


def spoiled(key):
    if key.kind == "choice":
        return [option for option in key.choices if option != key.text]
    return [to_text(nudged(read_answer(key, key.text).tree))]


def test_the_solution_is_well_made_and_gives_the_keys_of_the_bank(solver):
    for (_, _, derivation), variant in zip(worked(solver), [None, *variants(solver)], strict=True):
        assert_well_made(derivation)
        assert derivation.steps[0].text.startswith("The givens are read as")
        for part in variant.parts if variant else ():
            key = part.result.key.text
            assert derivation.answers.get(part.answer, key) == key


def test_the_check_rejects_each_spoiled_answer(solver):
    for givens, method, derivation in worked(solver):
        answers = confirmed_answers(method)
        for name in answers:
            for wrong in spoiled(derivation.results[name].key):
                with pytest.raises(CheckError):
                    method.confirm(method.texts, answers | {name: wrong})
                    print(f"{name} = {wrong} passed, with {givens}")


def test_a_right_answer_put_back_in_leads_to_the_same_keys(solver):
    for givens, method, derivation in worked(solver):
        keys = {name: result.key for name, result in derivation.results.items()}
        for name, key in keys.items():
            if later := [other for other in keys if name in method.rests_on(other)]:
                own = own_value(method, name, read_answer(key, key.text).tree)
                again = method.instead({name: own})
                for other in later:
                    assert passes(keys[other], key_text(again, other)), (givens, name, other)


def with_letters(text, pen):
    """A coefficient or two becomes a product with a letter."""
    numbers = list(
        re.finditer(r"(?<![\w.^])(?<!\^\()(?<!\^-)(?<!\^\(-)(?<![k(][-+])\d[\d.]*", text)
    )
    for number in sorted(pen.sample(numbers, min(len(numbers), 2)), key=lambda x: -x.start()):
        products = (
            ["G1*G2", "K1*a"] if "->" in text else ["a*b", "K*T", "a*T"]
        )  # in a graph ab is a name
        letters = pen.choice(["a", "b", "K", "J", *products, "Kp", "tau"])
        text = f"{text[: number.start()]}{letters}{text[number.end() :]}"
    return text


def without_stars(text):
    """But for one before a digit, which would join two numbers or make a subscript."""
    return re.sub(r" ?\* ?(?![\d.-])", "", text)


def test_leaving_out_stars_gives_the_same_answers_or_a_refusal(solver):
    pen, compared, needs_numbers = random.Random(solver), 0, False
    typed = {given.name for given in find_solver(solver).givens if given.syntax}
    for trial in range(40):
        givens = dict(pen.choice(cases(solver)))
        name = pen.choice(sorted(typed & givens.keys()))
        givens[name] = with_letters(givens[name], pen)
        if "*" not in givens[name] and trial < 20:
            continue
        givens[name] = givens[name] if "*" in givens[name] else f"2*a*b*({givens[name]})"
        if name == "T" and without_stars(givens[name]).isalpha():
            continue  # a period that is one word is called that
        try:
            method = set_to_work(solver, givens)
            keys = {x: key_text(method, x) for x in confirmed_answers(method)}
            terse = set_to_work(solver, {x: without_stars(text) for x, text in givens.items()})
            answers = {x: key_text(terse, x) for x in confirmed_answers(terse)}
        except InputError as error:
            needs_numbers |= "works in numbers" in str(error)
            continue
        assert answers.keys() == keys.keys(), givens
        for x, key in keys.items():
            assert answers[x] == key or passes(result_of(method, x).key, answers[x]), (givens, x)
        if (compared := compared + 1) == 2:
            break
    assert compared or needs_numbers
