import pytest

from tests.notation.readings import FREE, MATRIX, SET, K, Z
from zgrade.notation import limits
from zgrade.notation.errors import ReadError
from zgrade.notation.latex import to_latex
from zgrade.notation.numeric import evaluate
from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse, read
from zgrade.notation.walk import transform

TOO_LARGE = {
    "a megabyte": ("1+" * 500_000 + "1", FREE),
    "brackets": ("(" * 5000 + "1" + ")" * 5000, FREE),
    "powers": ("2^" * 5000 + "2", FREE),
    "quotients": ("1/" * 5000 + "1", FREE),
    "quotients in a chain": ("1 = " + "1/" * 5000 + "1", FREE),
    "roots": ("√" * 5000 + "2", FREE),
    "functions": ("sin " * 3000 + "2", FREE),
    "bars": ("|" * 5000 + "2", FREE),
    "fractions": (r"\frac{1}{" * 1000 + "2" + "}" * 1000, FREE),
    "digits": ("9" * 5000, FREE),
    "literal exponent": ("1e999999", FREE),
    "word": ("z" * 5000, Z),
    "nodes": ("-z" * 9000, Z),
    "columns": ("[" + "1 " * 100 + "]", MATRIX),
    "rows side by side": ("[1 2]" * 100, MATRIX),
    "identity": ("eye(99999)", MATRIX),
    "many identities": ("eye(32)+" * 2000 + "0", MATRIX),
    "set": ("1;" * 1000, SET),
    "multiplicity": ("1 (multiplicity 9999)", SET),
    "range": ("1 for k >= 1000000000", K),
    "cases": ("; ".join(f"x[{k}]=1" for k in range(500)), K),
    "definitions": (
        "d where a=z{}, b=a{}, c=b{}, d=c{}".format(*(f"+{n}" * 50 for n in "zabc")),
        Z,
    ),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_refused_as_too_large(case):
    with pytest.raises(ReadError, match="limit") as caught:
        read(*TOO_LARGE[case])
    assert caught.value.too_large


@pytest.mark.parametrize(
    "text", ["-" * 5000 + "1", "1" + "!" * 5000, "^" * 5000, "1=" * 5000 + "1"]
)
def test_long_runs_of_signs_are_unreadable(text):
    with pytest.raises(ReadError):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "1/" * (limits.MAX_DEPTH - 1) + "1",
        "1+(" * limits.MAX_NESTING + "1" + ")" * limits.MAX_NESTING,
        "cos(" * limits.MAX_NESTING + "1" + ")" * limits.MAX_NESTING,
        "+".join(f"0.123456789012345*delta(k-{k})" for k in range(500)),
    ],
    ids=["deep", "nested", "nested calls", "long"],
)
def test_whatever_is_read_can_be_walked(text):
    tree = read(text, K).tree
    assert parse(to_text(tree)) == transform(tree, lambda node: node)
    assert abs(evaluate(tree, {"k": 3})) > 0
    assert to_latex(tree)


@pytest.mark.parametrize("case", ["{%s = 1 for k>0}", "{√√√√√√√√√√√√%s = 1, k>0}"])
def test_working_inside_nested_cases_is_not_read_again_and_again(case):
    text = "1"
    for _ in range(limits.MAX_NESTING // 2):
        text = case % text
    assert to_text(read(text, K).tree) == "u(k-1)"


def test_alternatives_are_bounded_and_switch_all_places_together():
    reading = read("+".join(f"1/{n}z" for n in range(2, 40)), Z)
    assert len(reading.alternatives) == limits.MAX_ALTERNATIVES
    assert to_text(reading.alternatives[0]) == "+".join(f"1/({n}*z)" for n in range(2, 40))
