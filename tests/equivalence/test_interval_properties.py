"""Ranges as they are read, against plain evaluation of the typed inequalities."""

from fractions import Fraction
from random import Random

import pytest

from zgrade.equivalence.judge import compare
from zgrade.notation.errors import ReadError
from zgrade.notation.interval_algebra import places
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, read
from zgrade.notation.tree import Intervals

CONTEXT = Context(variable="K", expect="interval")
POINTS = [Fraction(n, 4) for n in range(-60, 61)]  # every end, and a point between any two


def inequality(chance):
    """Python, and the reader's notation too."""
    linear = f"{chance.choice([1, -1, 2, -2])}*K + {chance.randint(-3, 3)}"
    side = chance.choice([linear, f"abs({linear})", "K"])
    sign, bound = chance.choice(["<", "<=", ">", ">=", "!="]), chance.randint(-4, 4)
    return chance.choice([f"{side} {sign} {bound}", f"{bound} {sign} {side}"])


def holds(tree, point):
    for piece in tree.pieces if isinstance(tree, Intervals) else ():
        low, high = places(piece.low)[0], places(piece.high)[0]
        if low < point < high or (point, True) in ((low, piece.has_low), (high, piece.has_high)):
            return True
    return False


@pytest.mark.parametrize("seed", range(4))
def test_a_range_holds_just_where_its_inequalities_do(seed):
    chance, tried = Random(seed), 0
    for _ in range(30):
        text = inequality(chance)
        for _ in range(chance.randrange(3)):
            text += chance.choice([" and ", " or "]) + inequality(chance)
        try:
            tree = read(text, CONTEXT).tree
        except ReadError as error:
            assert "more than one answer" in error.message, text
            continue
        tried, condition = tried + 1, compile(text, "range", "eval")
        assert [holds(tree, K) for K in POINTS] == [eval(condition, {"K": K}) for K in POINTS], text
        assert compare(to_text(tree), text, "interval", tolerance=0).status == "correct", text
    assert tried > 15
