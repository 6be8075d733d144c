import doctest

import pytest

from tests.notation.readings import FREE, READINGS, K, Z
from tests.notation.refusals import REFUSALS
from zgrade.errors import InputError
from zgrade.notation import reader
from zgrade.notation.errors import ReadError
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, parse, read
from zgrade.notation.tree import Assignments, Matrix, Multiset, Nothing


@pytest.mark.parametrize(("typed", "context", "expected"), READINGS)
def test_reads_as(typed, context, expected):
    reading = read(typed, context)
    assert " | ".join(map(to_text, (reading.tree, *reading.alternatives))) == expected


@pytest.mark.parametrize(("typed", "context", "place", "words"), REFUSALS)
def test_refusal_points_at_the_place(typed, context, place, words):
    with pytest.raises(ReadError) as caught:
        read(typed, context)
    assert typed[caught.value.position :] == place
    assert words in caught.value.message
    assert not caught.value.too_large


@pytest.mark.parametrize(
    ("typed", "context", "label"),
    [("X(z)/z = 1/z", Z, "X(z)/z"), ("Φ[k] = A^k = 2^k", K, "Phi[k]"), ("2^k", K, "")],
)
def test_label_is_kept_aside(typed, context, label):
    assert read(typed, context).label == label


def test_decimals_are_exact_and_marked():
    number = read("0,10", FREE).tree
    assert (number.value * 10, number.decimal) == (1, "0.10")
    assert read("10", FREE).tree.decimal == ""


@pytest.mark.parametrize(
    ("text", "context", "expected"),
    [
        ("Kp+Ki/s", FREE, "Kp+Ki/s"),
        ("tau*b2+K_d", FREE, "tau*b2+Kd"),
        ("2z(z-1)", FREE, "2*z*(z-1)"),
        ("G1G2", FREE, "G1*G2"),
        ("exp(-aT)", FREE, "exp(-aT)"),
        ("exp(-aT)", Context(("a", "T")), "exp(-a*T)"),
        ("E*I+i", FREE, "E*I+j"),
        ("order+pole*zero-at", FREE, "order+pole*zero-at"),
        ("K*0.5^k", Context(variable="k"), "K*0.5^k"),
        ("n^2", Context(variable="k"), "k^2"),
        ("n*2^k", Context(variable="k"), "n*2^k"),
        ("h*z", Context(("T",), "z"), "h*z"),
        ("2^k for k>=1", FREE, "2^k*u(k-1)"),
        ("[1 -2]", FREE, "[[1,-2]]"),
        ("[[0,5],[1,2]]", FREE, "[[0,5],[1,2]]"),
        ("y(0)=1; y(1)=0", Context(expect="assignments"), "y(0)=1; y(1)=0"),
        ("y(k)=a*y(k-1)+r(k)", Context(expect="equation"), "y(k)=a*y(k-1)+r(k)"),
    ],
)
def test_an_author_is_taken_literally(text, context, expected):
    assert to_text(parse(text, context)) == expected


@pytest.mark.parametrize(
    ("text", "sort"),
    [
        ("{}", Multiset),
        ("{0,5}", Multiset),
        ("[[1]]", Matrix),
        ("A=[[1]]; B=[[2]]", Assignments),
        ("none", Nothing),
    ],
)
def test_printed_structures_need_no_context(text, sort):
    tree = parse(text)
    assert isinstance(tree, sort)
    assert to_text(tree) == text


def test_a_faulty_key_is_an_input_error():
    with pytest.raises(InputError, match="never closed"):
        parse("1/(z-1")


def test_docstring_example():
    results = doctest.testmod(reader)
    assert results.attempted
    assert not results.failed
