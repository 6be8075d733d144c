import pytest

import zgrade
from tests.web.pages import in_grid
from zgrade.solvers.core.registry import find_solver, solver_names


def test_every_solver_is_offered(visitor):
    links = {link["href"] for link in visitor.get("/own").all(".solvers a")}
    assert links == {f"/own/{name}" for name in solver_names()}


@pytest.mark.parametrize("name", solver_names())
def test_each_solver_has_a_form_whose_example_can_be_seen_worked(visitor, name):
    form = visitor.get(f"/own/{name}")
    assert [field["name"] for field in form.all("form [name]")] == [
        given.name for given in find_solver(name).givens
    ]
    posed = visitor.get(form.path + form.all("a.button")[0]["href"])
    assert posed.status == 200, posed.text("#notice")
    assert not posed.all(".step")
    assert posed.press("whole solution").all(".step .zg-answer math")


def test_an_answer_is_checked_against_the_solver(visitor):
    page = visitor.get("/own/inverse-z", {"X": "z/((z-1)(z-2))"})
    (final,) = (part["data-field"] for part in page.all(".part[open]"))
    assert page.press("Check", {final: "2^n - 1"}).text("#status") == "Your answer is correct."
    wrong = page.press("Check", {final: "2^n + 1"})
    assert wrong.all(".verdict svg") and "should be" not in wrong.html


def test_an_intermediate_result_can_be_checked_too(visitor):
    page = visitor.get("/own/inverse-z", {"X": "z/((z-1)(z-2))"})
    poles = page.all('[aria-label="Answer poles"]')[0]["name"]
    assert not page.all(f"[open] [name={poles}]")
    assert page.press("Check", {poles: "2, 1"}).all("[open] .verdict.correct")


def test_a_canonical_form_is_checked_matrix_by_matrix_and_any_model_as_a_whole(visitor):
    page = visitor.get("/own/controllable-form", {"G": "1/(z^2+3z+2)"})
    main = [part["data-field"] for part in page.all(".part[open]")]
    whole = page.all(".part")[-1]["data-field"]
    other = zgrade.solve("observable-form", G="1/(z^2+3z+2)").answers
    fields = in_grid(f"{main[0]}-M", other["A"])
    for matrix in "ABC":
        fields |= in_grid(f"{whole}-{matrix}", other[matrix])
    checked = page.press("Check", fields)
    assert len(main) == 4 and not checked.all(f"#verdict-{main[0]} .correct")
    assert checked.all(f"#verdict-{whole} .correct")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [("z/(z-", "X: "), ("z^2/(z-1)", "causal"), ("z+" * 1500 + "1", "limit"), ("1/z^99999", "X: ")],
    ids=["unreadable", "non-causal", "long", "large"],
)
def test_a_faulty_given_is_named_and_kept(visitor, typed, cause):
    page = visitor.get("/own/inverse-z", {"X": typed})
    assert page.status == 400 and cause in page.text("#notice")
    (field,) = page.all("[aria-invalid]")
    assert (field["name"], field["value"]) == ("X", typed)


def test_own_problems_can_be_switched_off(visit):
    visitor = visit(own_problems=False)
    assert visitor.get("/own/zoh", {"G": "1/s", "T": "1"}).status == 403
    assert not visitor.get("/").all('a[href="/own"]')


def test_the_first_line_that_breaks_is_marked_with_a_witness(visitor):
    lines = "(z+1)^2\n\n= z^2 + 2z + 1\r\n= z(z+1) + 1\n= z^2 + z + 1"
    page = visitor.post("/working", {"lines": lines})
    assert page.text("#outcome") == "The first slip is in line 3"
    assert "At z = " in page.text(".chain > .incorrect")
    assert len(page.all(".chain math")) == 4


def test_working_is_compared_as_the_kind_chosen(visitor):
    lines = "2^k\n2^k u[k]\ndelta[k] + 2^k u[k-1]"
    page = visitor.post("/working", {"lines": lines, "kind": "sequence"})
    assert page.text("#outcome") == "All 3 lines are equal"


def test_an_unreadable_line_is_not_called_equal(visitor):
    page = visitor.post("/working", {"lines": "z\n= (z\nz"})
    assert page.text("#outcome") == "Line 2 cannot be read" and page.text("mark") == "("


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"lines": "z"}, "two lines"),
        ({"lines": "z\n" * 61}, "at most 60"),
        ({"lines": "z\nz", "kind": "poem"}, "no kind"),
    ],
)
def test_faulty_working_is_refused_and_kept(visitor, fields, cause):
    page = visitor.post("/working", fields)
    assert page.status == 400 and cause in page.text("#notice")
    assert page.text("textarea") == " ".join(fields["lines"].split())
