"""Random formulas, most of them nonsense, for tests that need no particular answer."""

ATOMS = ("0", "1", "2", "3", "1/2", "0.5", "0.819", "1.0", "1000.0", "1e-9", "pi", "j", "e", "-1")
FUNCTIONS = (
    *("exp", "sqrt", "log", "abs", "factorial", "u", "delta", "sin", "cos", "tan", "sinh"),
    *("tanh", "asin", "acos", "atan", "acosh", "atanh", "log10", "sec"),
)


def formula(draw, names, depth=3):
    if depth == 0 or draw.random() < 0.15:
        return draw.choice(names if draw.random() < 0.45 else ATOMS)
    left, right = (formula(draw, names, depth - 1) for _ in range(2))
    roll = draw.random()
    if roll < 0.25:
        return f"{draw.choice(FUNCTIONS)}({left})"
    if roll < 0.29:
        return f"{draw.choice(('binomial', 'atan2'))}({left},{right})"
    return f"({left}){draw.choice('++--**/^')}({right})"


def answer_shaped_for(draw, kind):
    """An answer with the layout that this kind expects, or now and then a matrix."""
    names = {"sequence": ("k", "k", "a"), "expression": ("x", "t", "x")}.get(kind, ("2", "a"))
    if kind in ("transfer-function", "partial-fractions"):
        names = ("z", "z", "a")
    if kind == "difference-equation":
        names = ("y(k)", "y(k-1)", "r(k+1)", "k", "a")
    a, b, c, d = (formula(draw, names, 2) for _ in range(4))
    layouts = {
        "set": f"{{{a},{b}}}",
        "realization": f"A=[[{a},1],[0,{b}]]; B=[[1],[{c}]]; C=[[{d},1]]",
        "eigenvectors": f"[[{a},{b}],[{c},{d}]]",
        "difference-equation": f"y(k)+{a}={b}",
    }
    if draw.random() < 0.1:
        return f"[[{a},{b}],[{c},{d}]]"
    return layouts.get(kind) or formula(draw, names, draw.randint(1, 4))
