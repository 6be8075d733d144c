import cmath
import random
import re
from collections import Counter
from fractions import Fraction

import pytest

from tests.notation.readings import READINGS
from tests.notation.refusals import REFUSALS
from zgrade.notation.errors import ReadError
from zgrade.notation.latex import to_latex
from zgrade.notation.numeric import evaluate
from zgrade.notation.printer import to_text
from zgrade.notation.reader import (
    Context,
    parse,
    plain_source,
    read,
    read_as_printed,
    read_by_grammar,
)
from zgrade.notation.tree import (
    FUNCTIONS,
    Assignments,
    Call,
    Constant,
    Equation,
    Matrix,
    Multiset,
    Name,
    Negation,
    Number,
    Power,
    Product,
    Quotient,
    Sample,
    Sum,
    Transpose,
)

pytestmark = pytest.mark.slow

VALUES = {"z": 1.3, "k": 3, "T": 0.7, "a": -0.4, "G1": 2.1, "G12": 0.3, "Kp": 1.7, "omega": 0.9}
CONTEXT = Context(tuple(VALUES), "k", free_names=False)


def leaf(rng):
    decimal = rng.choice(["0.5", "2.50", "1.5e-3", "2e-1"])
    return rng.choice(
        [
            Number(Fraction(rng.randint(1, 12))),
            Number(Fraction(rng.randint(1, 3))),
            Number(Fraction(decimal), decimal),
            Name(rng.choice(list(VALUES))),
            Name(rng.choice(list(VALUES))),
            Constant(rng.choice(["pi", "e", "j"])),
        ]
    )


def formula(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return leaf(rng)

    def parts(count):
        return tuple(formula(rng, depth - 1) for _ in range(count))

    sort = rng.choice([Sum, Sum, Product, Product, Quotient, Power, Negation, Call])
    if sort is Call:
        name = rng.choice(list(FUNCTIONS))
        return Call(name, parts(FUNCTIONS[name]))
    if sort in (Sum, Product):
        return sort(parts(rng.randint(2, 3)))
    return sort(*parts(1 if sort is Negation else 2))


def matrix(rng):
    height, width = rng.randint(1, 3), rng.randint(1, 3)
    return Matrix(tuple(tuple(formula(rng, 2) for _ in range(width)) for _ in range(height)))


def structure(rng):
    return rng.choice(
        [
            matrix(rng),
            Matrix(((formula(rng, 2), formula(rng, 2)),), flat=True),
            Transpose(matrix(rng)),
            Power(matrix(rng), leaf(rng)),
            Sum((Product((formula(rng, 1), matrix(rng))), matrix(rng))),
            Product((matrix(rng), matrix(rng))),
            Multiset(tuple(formula(rng, 2) for _ in range(rng.randint(0, 3)))),
            Assignments((("A", matrix(rng)), ("D", formula(rng, 1)))),
        ]
    )


def test_a_printed_formula_reads_back_as_the_same_tree():
    rng = random.Random(1)
    for _ in range(1000):
        tree = formula(rng, 4)
        text = to_text(tree)
        assert parse(text) == tree, text
        assert read(text, CONTEXT).tree == tree, text


def test_a_printed_structure_reads_back_as_the_same_tree():
    rng = random.Random(2)
    expected = {Multiset: "set", Assignments: "assignments"}
    for _ in range(300):
        tree = structure(rng)
        text = to_text(tree)
        assert parse(text) == tree, text
        context = Context(tuple(VALUES), expect=expected.get(type(tree), "matrix"))
        assert parse(text, context) == tree, text
        assert read(text, context).tree == tree, text


def spoiled(rng, text):
    """With pieces that the grammar may read in another way, or in two."""
    pieces = "e E I x2 n o origin none oo log( asin( (x2) 0 1 23 05 0.5 ^ ^1/ * / - , ( ) [ ] { }"
    tokens = re.findall(r"[\w.]+|.", text)
    for _ in range(rng.randint(0, 2)):
        at = rng.randint(0, len(tokens))
        tokens[at : at + rng.randint(0, 1)] = [rng.choice(pieces.split())]
    return "".join(tokens)


@pytest.mark.parametrize("author", [True, False])
def test_the_short_cut_for_printed_text_agrees_with_the_grammar(author):
    rng = random.Random(6)
    taken = Counter()
    for _ in range(6000):
        entries = [formula(rng, rng.choice([0, 0, 1, 2])) for _ in range(rng.randint(1, 3))]
        expect, tree = rng.choice(
            [
                ("value", formula(rng, rng.randint(1, 3))),
                ("set", Multiset(tuple(entries))),
                ("matrix", Matrix((tuple(entries), tuple(entries[::-1])))),
            ]
        )
        names = (*VALUES, *rng.sample(["x", "x2", "e", "A", "n", "o", "origin"], 2))
        context = Context(names, rng.choice("kz"), rng.random() < 0.5, expect)
        source = plain_source(spoiled(rng, to_text(tree)))
        if reading := read_as_printed(source, context, author):
            taken[expect] += 1
            assert reading == read_by_grammar(source, context, author), source.text
    assert len(taken) == 3 and min(taken.values()) > 400


@pytest.mark.parametrize(
    "text",
    ["z^23", "x^1/2", "e^a*k", "log(2)", "asin(k)", "x2", "{0,5}", "[[0,5],[1,-2]]", "{1,origin}"],
)
def test_the_short_cut_leaves_a_doubtful_answer_to_the_grammar(text):
    expect = {"{": "set", "[": "matrix"}.get(text[0], "value")
    context = Context(("a", "x", "z", "origin"), "k", expect=expect)
    assert read_as_printed(plain_source(text), context, author=False) is None


def test_a_printed_equation_reads_back_as_the_same_tree():
    rng = random.Random(3)
    for _ in range(200):
        delayed = Sample("r", Sum((Name("k"), Negation(Number(Fraction(rng.randint(1, 5)))))))
        tree = Equation(Sample("y", Name("k")), Product((formula(rng, 2), delayed)))
        context = Context(expect="equation", signals=("y", "r"))
        assert parse(to_text(tree), context) == tree, to_text(tree)


def test_typeset_formulas_read_back_with_the_same_value():
    rng = random.Random(4)
    compared = 0
    for _ in range(2000):
        tree = formula(rng, 3)
        latex = to_latex(tree)
        again = read(latex, CONTEXT).tree
        assert "+ -" not in latex
        try:
            value = evaluate(tree, VALUES)
        except (ArithmeticError, ValueError):
            continue
        if 1e-6 < abs(value) < 1e6:
            compared += 1
            assert cmath.isclose(evaluate(again, VALUES), value, rel_tol=1e-6), latex
    assert compared > 1500


@pytest.mark.parametrize("reader", [read, parse])
def test_arbitrary_text_raises_only_read_errors(reader):
    rng = random.Random(5)
    texts = [row[0] for row in READINGS + REFUSALS]
    contexts = list(dict.fromkeys(row[1] for row in READINGS))
    outcomes = {True: 0, False: 0}
    for _ in range(8000):
        first, second = rng.choice(texts), rng.choice(texts)
        a, b = sorted(rng.choices(range(len(first) + 1), k=2))
        c = rng.randrange(len(second))
        text = first[:a] + second[c : c + rng.randrange(8)] + first[b:]
        try:
            reader(text, rng.choice(contexts))
            outcomes[True] += 1
        except ReadError as error:
            assert 0 <= error.position <= len(text), text
            outcomes[False] += 1
    assert min(outcomes.values()) > 500
