import pytest

import zgrade
from zgrade.equivalence.key import Key, Mistake
from zgrade.web.student.entries import control_for, read_entry

MATRIX = control_for(Key("[[1,2],[3,4]]"))


def typed(cells, size=(2, 2)):
    form = {f"a-M-{place}": text for place, text in cells.items()}
    form |= {"a-M-rows": str(size[0]), "a-M-columns": str(size[1])}
    return read_entry("a", MATRIX, form).text


@pytest.mark.parametrize(
    ("cells", "size", "meant"),
    [
        ({"1-1": "1 -2", "1-2": "0,5", "2-1": "2 z", "2-2": " 4 "}, (2, 2), "[[-1,1/2],[2*z,4]]"),
        ({"1-1": "1", "2-1": "2"}, (3, 3), "[[1],[2]]"),
        ({"1-1": "1", "1-2": "2", "2-1": "3", "1-3": "9"}, (1, 2), "[[1,2]]"),
        ({"1-1": "1", "1-2": "2"}, ("x", 99), "[[1,2]]"),
    ],
)
def test_each_cell_is_one_entry_of_the_matrix(cells, size, meant):
    assert zgrade.compare(meant, typed(cells, size)).status == "correct"


def test_an_empty_grid_is_blank_and_an_empty_cell_is_not_a_zero():
    assert typed({}) == ""
    assert zgrade.compare("[[1,0],[0,1]]", typed({"1-1": "1", "2-2": "1"})).status == "unreadable"


def test_the_control_does_not_tell_that_a_matrix_does_not_exist():
    assert control_for(Key("none", mistakes=(Mistake("m", "[[1,0],[0,1]]", ""),))) == MATRIX
    assert control_for(Key("none")) == control_for(Key("1/2")) != MATRIX
