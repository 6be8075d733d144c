"""A text is read once, and what is kept never stands in for another reading."""

import pytest

from zgrade.notation.errors import ReadError
from zgrade.notation.memo import forget_texts
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, parse, read


def test_a_reading_is_kept_until_it_is_forgotten():
    tree = parse("z/(z-1)")
    assert parse("z/(z-1)") is tree
    forget_texts()
    again = parse("z/(z-1)")
    assert again == tree and again is not tree


def test_a_long_text_is_not_kept():
    text = "+".join(["z"] * 300)
    assert parse(text) is not parse(text)


def test_the_context_and_the_writer_tell_readings_apart():
    assert to_text(parse("ab")) == "ab"
    assert to_text(read("ab").tree) == "a*b"
    assert to_text(read("ab", Context(names=("ab",))).tree) == "ab"


@pytest.mark.parametrize(("text", "position"), [("1+(2", 2), ("\u200b1+(2", 3)])
def test_an_error_points_into_the_text_that_was_typed(text, position):
    with pytest.raises(ReadError) as error:
        read(text)
    assert error.value.position == position
