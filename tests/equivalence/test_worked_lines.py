import pytest

from zgrade.equivalence.key import Key
from zgrade.equivalence.worked_lines import MAX_LINES, check_working, sequence_samples
from zgrade.errors import InputError


def statuses(lines, kind="expression"):
    return [line.status for line in check_working(lines, kind).lines]


def test_the_first_slip_is_found_and_later_lines_follow_from_it():
    working = check_working(["(z+1)^2", "= z^2+2z+1", "= z(z+1)+1", "", "= z^2+z+1"])
    found = [line.status for line in working.lines]
    assert found == ["start", "equal", "different", "blank", "equal"]
    assert working.first_wrong == 2
    assert working.lines[2].read_as == "z*(z+1)+1"
    assert "At z = 2, this line is 7, but the line before gives 9." in working.witness


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("expression", ["0.368", "exp(-1)", "≈ 0.3679"]),
        ("expression", ["G1*G2/(1+G1*G2)", "1-1/(1+G1G2)"]),
        ("partial-fractions", ["X(z) = 1/((z-1)(z+2))", "0.333/(z-1)-0.333/(z+2)", "1/(z^2+z-2)"]),
        ("transfer-function", ["1/(s(s+a))", "(1/s-1/(s+a))/a"]),
        ("sequence", ["x[n] = 1-0.819^n", "= 1-exp(-k/5)", "= (1-0.8187^k)u(k-1)"]),
        ("difference-equation", ["y(k+1)-y(k)=r(k)", "y(k)=y(k-1)+r(k-1)"]),
        ("expression", ["[1 2; 3 4]*[1; 1]", "= [3; 7]"]),
    ],
)
def test_sound_working_passes_with_rounding_on_any_line(kind, lines):
    assert statuses(lines, kind) == ["start"] + ["equal"] * (len(lines) - 1)
    assert check_working(lines, kind).witness == ""


def test_an_unreadable_line_is_pointed_at_and_passed_over():
    working = check_working(["x+x", " = 2*(x", "1/(x-x)", "2x"])
    assert [line.status for line in working.lines] == ["start", "unreadable", "unreadable", "equal"]
    assert working.lines[1].position == 5
    assert working.first_wrong is None


@pytest.mark.parametrize(
    ("lines", "kind"), [(["1"] * (MAX_LINES + 1), "expression"), (["a"], "choice"), (["1"], "sum")]
)
def test_faulty_requests(lines, kind):
    with pytest.raises(InputError):
        check_working(lines, kind)


def test_samples_for_a_plot():
    key = Key("a^k", "sequence")
    assert sequence_samples(key, "2^n + u[n-2]", 4) == [1, 2, 5, 9]
    assert sequence_samples(key, "cos(pi k/2)", 3) == [1, 0, -1]
    for answer in ("a^k", "1/k", "2^(", "[1; k]", "9^9^9^9", "10^400"):
        assert sequence_samples(key, answer, 4) is None
    assert sequence_samples(Key("1"), "1", 4) is None
