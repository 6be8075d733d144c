"""Follow-through within a realization or a flow graph, and on into later stages."""

import json
import math

import pytest

import zgrade

CONTROLLABLE = "controllable-form", {"G": "(4*z^2 + 2*z - 12)/(2*z^2 - z + 0.12)"}
OBSERVABLE = "observable-form", CONTROLLABLE[1]  # D = 2, and (2z - 6.12)/(z^2 - 0.5z + 0.06)
LETTERS = "controllable-form", {"G": "(2*z + k)*(z - 3)/((z - 1)*(z - a))"}
PARALLEL = "parallel-form", {"G": "(5*z - 1.8)/(z^2 - 0.8*z + 0.12)"}  # 2/(z-0.2) + 3/(z-0.6)
JORDAN = "parallel-form", {"G": "4/(z + 1) + 2/(z - 0.5)^2 + 3/(z - 0.5)"}
CASCADE = "cascade-form", {"G": "2*(z + 0.5)/((z - 0.2)*(z - 0.6))"}
DIAGRAM = "diagram-equations", {"A": "[[0.5, 1], [-0.2, 0.3]]", "B": "[3, 2]", "C": "[4, -5]"}
# Two paths, and two loops that do not touch. The second path misses the first loop.
SHAPE = "R -> a: {}; a -> b: {}; b -> C: 1; R -> b: {}; a -> a: {}; b -> b: {}"
NAMED, NUMBERS, DELAYS = (
    ("mason", {"edges": SHAPE.format(*gains.split()), "source": "R", "sink": "C"})
    for gains in ("F G K -H -L", "2 3 5 -4 -7", "2 z^-1 5 0.5*z^-1 0.2*z^-1")
)
REST = "(3z-5)/(z^2-0.4z+0.06)"

# The problem, an earlier answer and a slip in it, a later one, what follows and what does not.
CASES = [
    (CONTROLLABLE, "D", "4", "remainder", "(-2z^2+3z-6.24)/(z^2-0.5z+0.06)", REST),
    (CONTROLLABLE, "D", "4", "C", "[-6.24, 3]", "[-6.24, 5]"),
    (CONTROLLABLE, "remainder", REST, "A", "[0 1; -0.06 0.4]", "[0 1; -0.06 0.3]"),
    (CONTROLLABLE, "remainder", REST, "C", "[-5, 3]", "[3, -5]"),
    (CONTROLLABLE, "remainder", "(2z-0.4)/(z^2-0.5z+0.06)", "C", "[-0.4, 2]", "[2, 0]"),
    (CONTROLLABLE, "A", "[0 1; -0.06 0.7]", "C", "[-6.12, 2.4]", "[-6.12, 2.2]"),
    (CONTROLLABLE, "A", "[0.5 -0.06; 1 0]", "B", "[1; 0]", "[1; 1]"),
    (CONTROLLABLE, "A", "[0.5 -0.06; 1 0]", "C", "[2, -6.12]", "[1, -6]"),
    (
        *(CONTROLLABLE, "D", "4", "realization"),
        "A=[0 1; -0.06 0.5]; B=[0; 1]; C=[-6.24 3]; D=4",
        "A=[0 1; -0.06 0.5]; B=[0; 1]; C=[-6.24 5]; D=4",
    ),
    (LETTERS, "D", "3", "C", "[-3k-3a, k-3+3a]", "[-3k-3a, k+3+3a]"),
    (LETTERS, "A", "[0 1; a, a+1]", "C", "[-3k+2a, k-4+2a]", "[3k+2a, k-4+2a]"),
    (OBSERVABLE, "D", "4", "remainder", "(-2z^2+3z-6.24)/(z^2-0.5z+0.06)", REST),
    (OBSERVABLE, "D", "4", "B", "[3; -6.24]", "[-6.24; 3]"),
    (OBSERVABLE, "remainder", REST, "A", "[0.4 1; -0.06 0]", "[0.3 1; -0.06 0]"),
    (OBSERVABLE, "remainder", REST, "B", "[3; -5]", "[-5; 3]"),
    (OBSERVABLE, "A", "[0.7 1; -0.06 0]", "B", "[2.4; -6.12]", "[2.2; -6.12]"),
    (OBSERVABLE, "A", "[0 -0.06; 1 0.5]", "C", "[0 1]", "[1 1]"),
    (PARALLEL, "poles", "0.1, 0.6", "expansion", "2.6/(z-0.1)+2.4/(z-0.6)", "2/(z-0.1)+3/(z-0.6)"),
    (PARALLEL, "expansion", "7/(z+0.2)-2/(z+0.6)", "A", "[-0.6 0; 0 -0.2]", "[-0.7 0; 0 -0.2]"),
    (PARALLEL, "expansion", "7/(z+0.2)-2/(z+0.6)", "C", "[-2 7]", "[7 -2]"),
    (PARALLEL, "A", "[0.6 0; 0 0.2]", "C", "[3 2]", "[3 -2]"),
    (JORDAN, "expansion", "4/(z-1)+2/(z-0.5)^2+5/(z-0.5)", "B", "[0; 1; 1]", "[1; 1; 1]"),
    (JORDAN, "expansion", "4/(z-1)+2/(z-0.5)^2+5/(z-0.5)", "C", "[2 5 4]", "[5 2 4]"),
    (JORDAN, "A", "[0.5 1 0; 0 0.5 0; 0 0 -1]", "B", "[0; 1; 1]", "[1; 1; 0]"),
    (JORDAN, "A", "[0.5 1 0; 0 0.5 0; 0 0 -1]", "C", "[2 3 4]", "[3 2 4]"),
    (CASCADE, "G1", "(z-0.5)/(z-0.2)", "A", "[0.2 0; -0.3 0.6]", "[0.2 0; 0.3 0.6]"),
    (CASCADE, "A", "[0.6 0; 2 0.2]", "B", "[1; 0]", "[0; 1]"),
    (CASCADE, "A", "[0.6 0; 2 0.2]", "C", "[2 0.7]", "[2 0.5]"),
    (DIAGRAM, "A", "[0.3 -0.2; 1 0.5]", "B", "[2; 3]", "[2; 4]"),
    (DIAGRAM, "A", "[0.3 -0.2; 1 0.5]", "C", "[-5 4]", "[5 4]"),
    (NAMED, "paths", "K, -FG", "gain", "(K(1+H)-FG)/((1+H)(1+L))", "(K-FG(1+H))/((1+H)(1+L))"),
    (NAMED, "paths", "FG", "gain", "FG/((1+H)(1+L))", "FG/(1+L)"),
    (NAMED, "loops", "-L, H", "Delta", "1-H+L-HL", "1-H+L+HL"),
    (NAMED, "loops", "-L, H", "Delta2", "1-H", "1-L"),
    (NAMED, "loops", "-L, H", "gain", "(FG+K(1-H))/((1-H)(1+L))", "(FG+K)/((1-H)(1+L))"),
    (NAMED, "loop_sum", "H-L", "Delta", "1-H+L+HL", "1-H+L"),
    (NAMED, "loop_sum", "H-L", "cofactors", "1, 1-H", "1, 1-L"),
    (NAMED, "Delta", "1-H+L-HL", "Delta2", "1-H", "1+L"),
    (NAMED, "Delta", "1-H+L-HL", "cofactors", "1-H, 1", "1+L, 1"),
    (NAMED, "Delta", "1-H+L-HL", "gain", "(FG+K(1+H))/(1-H+L-HL)", "(FG+K)/(1-H+L-HL)"),
    (NAMED, "Delta2", "1+L", "gain", "(FG+K(1+L))/((1+H)(1+L))", "(K+FG(1+L))/((1+H)(1+L))"),
    (NAMED, "cofactors", "1+L, 1", "gain", "(FG+K(1+L))/((1+H)(1+L))", "K/(1+H)"),
    (NUMBERS, "paths", "5, 8", "gain", "33/40", "45/40"),
    (NUMBERS, "loop_sum", "-9", "Delta", "38", "10"),
    (NUMBERS, "loop_sum", "-9", "gain", "31/38", "31/10"),
    (NUMBERS, "Delta", "12", "gain", "31/12", "11/12"),
    (NUMBERS, "numerator", "11", "gain", "11/40", "11/12"),
    (DELAYS, "loop_sum", "0.3/z", "Delta", "1-0.3/z+0.1/z^2", "1+0.3/z+0.1/z^2"),
    (DELAYS, "Delta", "1-0.7/z", "gain", "(5z-0.5)/(z-0.7)", "(5z+2)/(z-0.7)"),
]


def drawn(folder, text, answers):
    parts = "".join(f"\n[[part]]\nask = 'Find it.'\npoints = 1\nanswer = '{x}'\n" for x in answers)
    path = folder / "problem.toml"
    path.write_text(f"title = 'A problem'\nstatement = 'Solve it.'\n{text}\n{parts}", "utf-8")
    return zgrade.draw(path)


def posed(folder, solver, givens, answers, more=""):
    lines = "\n".join(f"{name} = {json.dumps(text)}" for name, text in givens.items())
    return drawn(folder, f"solver = '{solver}'\n{more}\n[given]\n{lines}", answers)


@pytest.mark.parametrize(("problem", "earlier", "slip", "later", "follows", "other"), CASES)
def test_a_slip_is_followed_through(tmp_path, problem, earlier, slip, later, follows, other):
    variant = posed(tmp_path, *problem, [earlier, later])
    assert variant.grade({"a": slip, "b": follows})["b"].diagnosis == "follow-through"
    verdict = variant.grade({"a": slip, "b": other})["b"]
    assert verdict.status in ("incorrect", "partial") and verdict.diagnosis != "follow-through"


def test_nothing_follows_from_a_determinant_of_zero(tmp_path):
    variant = posed(tmp_path, *NUMBERS, ["loop_sum", "gain"])
    assert variant.grade({"a": "29", "b": "17"})["b"].status == "incorrect"


@pytest.mark.parametrize("form", ["controllable", "observable", "parallel", "cascade"])
def test_a_graph_is_realized_and_its_matrices_are_the_givens_of_a_later_stage(tmp_path, form):
    stages = f"""
[[stage]]
name = "plant"
solver = "zoh"
given = {{ G = "1/s", T = "0.5" }}

[[stage]]
name = "loop"
solver = "mason"
given = {{ edges = "r -> e; e -> y: {{plant.H}}z^-1; y -> e: -0.32", source = "r", sink = "y" }}

[[stage]]
name = "form"
solver = "{form}-form"
given = {{ G = "{{loop.gain}}" }}

[[stage]]
name = "back"
solver = "diagram-equations"
given = {{ A = "{{form.A}}", B = "{{form.B}}", C = "{{form.C}}", D = "{{form.D}}" }}
"""
    variant = drawn(tmp_path, stages, ["plant.H", "back.realization"])
    model = "A=[0 1; -{} 1]; B=[0; 1]; C=[{} 0]; D=0"
    assert variant.grade({"b": model.format(0.16, 0.5)})["b"].status == "correct"
    own = {"a": "0.75/(z-1)", "b": model.format(0.24, 0.75)}
    assert variant.grade(own)["b"].diagnosis == "follow-through"


def test_the_decimals_of_an_earlier_stage_stay_decimals(tmp_path):
    stages = """stage = [
    { name = "plant", solver = "zoh", given = { G = "1/(s^3 + 2*s^2 + 3*s + 1)", T = "0.5" } },
    { name = "form", solver = "controllable-form", given = { G = "{plant.H}" } },
]"""
    key = drawn(tmp_path, stages, ["form.A"]).key["a"]
    assert "/" not in key
    assert json.loads(key)[2][0] == pytest.approx(math.exp(-2 * 0.5))  # the product of the poles
