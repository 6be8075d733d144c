from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse
from zgrade.notation.walk import names_in, substitute, walk


def test_walk_goes_parents_first_and_left_to_right():
    assert [to_text(node) for node in walk(parse("a*b-2"))] == ["a*b-2", "a*b", "a", "b", "-2", "2"]


def test_constants_are_not_names():
    assert names_in(parse("A=[[a,pi]]; B=e^(j*b)")) == {"a", "b"}


def test_substitution_is_simultaneous_and_keeps_the_shape():
    tree = substitute(parse("[[a^2,cos(b)]]"), {"a": parse("-b"), "b": parse("a")})
    assert to_text(tree) == "[[(-b)^2,cos(a)]]"
