"""The discrete Lyapunov equation, and the stability that follows from its solution."""

from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

import numpy as np
import sympy as sp

from zgrade.equivalence.key import Key
from zgrade.errors import CheckError, InputError
from zgrade.notation.build import add
from zgrade.notation.tree import Name
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.matrices import determinant, krylov_blocks, rank, row_reduced
from zgrade.solvers.algebra.precise import is_real, is_zero, sign_of
from zgrade.solvers.algebra.scalars import sum_of_products, tidy, tidy_matrix
from zgrade.solvers.algebra.symbols import ONE, k
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_gain_k
from zgrade.solvers.state_space.confirming import require_word
from zgrade.solvers.state_space.reading import read_system, require_constant
from zgrade.solvers.state_space.spectrum import eigenvalue_map
from zgrade.solvers.state_space.writing import A, P, Q, conclusion, posed
from zgrade.solvers.working.printing import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import matrix_lines

MOST_SYMBOLS = {1: 16, 2: 6, 3: 3, 4: 1}  # symbols and irrational numbers, by order
_EQUATION = rf"{A}^\top {P} {A} - {P} = -{Q}"
_MAP = f"Compare the eigenvalues of ${A}$: stability needs all of them inside the unit circle."
_FEEDBACK = {
    "transposed": "This solves A P A' - P = -Q; the transpose belongs on the left.",
    "sign-of-q": "The sign is wrong: the right side is -Q.",
    "diagonal-only": "The entries of P off the diagonal are unknowns too; they are not 0.",
    "cross-term-once": "The two equal entries off the diagonal of P both contribute to A'PA.",
    "diagonal-entries": "Sylvester's test takes the determinants of the upper left blocks.",
}


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    system, show = read_system(givens, k), givens.printer(*texts)
    a, q = system.A, _weight(givens, system.A.rows)
    answers = Answers(show, (a, q))
    with blaming("A"):
        _require_workable(a)
        equations = _equations(a, q)
        steps, p = list(_equation_steps(equations, a.rows, show)), _solution(equations, a.rows)
        work, results = _no_solution(equations) if p is None else _tested(a, q, p, answers)
        steps += work + eigenvalue_map(a, _MAP)
    question = (
        f"{posed(system, show)} Solve ${_EQUATION}$ for $${Q} = {show.latex(q)},$$ "
        "and decide whether the system is asymptotically stable."
    )
    flaws = ("the equation has no unique solution",) * (p is None)
    flaws += ("P is diagonal",) * (p is not None and a.rows > 1 and bool(p.is_diagonal()))
    return Derivation(question, tuple(steps), results, shown={"equation": _EQUATION}, flaws=flaws)


def _weight(givens: Givens, order: int) -> sp.Matrix:
    """A scalar, or a multiple of I, stands for that multiple of the identity."""
    scalar = givens.matrix("Q").xreplace({sp.Symbol("I"): ONE})
    q = scalar[0] * sp.eye(order) if len(scalar) == 1 else givens.matrix("Q", order, order)
    require_constant("Q", q, k)
    if not all(map(is_zero, tidy_matrix(q - q.T))) or not all(map(is_real, q)):
        raise InputError("Q: it must be real and symmetric")
    return q


def _require_workable(a: sp.Matrix) -> None:
    if not all(map(is_real, a)):
        raise Unworkable("it must be real")
    roots = {power for power in a.atoms(sp.Pow) if not power.exp.is_Integer}
    count = len(a.atoms(sp.Symbol, sp.NumberSymbol, sp.Function) | roots)
    if count > MOST_SYMBOLS[a.rows]:
        raise Unworkable(
            f"it has {count} symbols or irrational numbers; the limit for this order is "
            f"{MOST_SYMBOLS[a.rows]}, so give decimals for some"
        )


def _places(order: int) -> list[tuple[int, int]]:
    """Those of the unknowns: the diagonal of P, and what is above it."""
    return list(combinations_with_replacement(range(order), 2))


def _equations(a: sp.Matrix, q: sp.Matrix, mirrored: bool = True) -> sp.Matrix:
    """For each place, the coefficients of the unknowns and then the right side."""

    def coefficient(i: int, m: int, u: int, v: int) -> sp.Expr:
        terms = [(a[u, i], a[v, m])] + [(a[v, i], a[u, m])] * (mirrored and u != v)
        return sum_of_products(terms + [(-ONE, ONE)] * ((i, m) == (u, v)))

    places = _places(a.rows)
    return sp.Matrix([[*(coefficient(*at, *x) for x in places), -q[at]] for at in places])


def _solution(equations: sp.Matrix, order: int) -> sp.Matrix | None:
    reduced, pivots = row_reduced(equations)
    if pivots != list(range(equations.rows)):
        return None
    values = dict(zip(_places(order), reduced.col(-1), strict=True))
    return sp.Matrix(order, order, lambda i, m: values[min(i, m), max(i, m)])


def _unknown(i: int, m: int) -> Name:
    return Name(f"p{min(i, m) + 1}{max(i, m) + 1}")


def _equation_steps(equations: sp.Matrix, order: int, show: Printer) -> Iterator[Step]:
    unknown = show.matrix([_unknown(i, m) for m in range(order)] for i in range(order))
    count = f"{equations.rows} unknowns" if order > 1 else "one unknown"
    yield Step(f"${P}$ is symmetric, so it has {count}.", (chain(P, show.latex(unknown)),))
    places = _places(order)
    names = [_unknown(*place) for place in places]
    sums = {
        at: add(
            *(
                show.term(tidy(c + int(at == x)), _unknown(*x))
                for c, x in zip(row, places, strict=False)
            )
        )
        for at, row in zip(places, equations.tolist(), strict=True)
    }
    rows = [[sums[min(i, m), max(i, m)] for m in range(order)] for i in range(order)]
    if order <= 2:
        yield Step("Multiply out the first term.", matrix_lines(rf"{A}^\top {P} {A}", rows, show))
    lines = (
        f"{show.latex(add(*map(show.term, row[:-1], names)))} = {show.latex(row[-1])}"
        for row in equations.tolist()
    )
    text = f"In ${_EQUATION}$, compare the entries on and above the diagonal."
    yield Step(text, tuple(lines))


def _no_solution(equations: sp.Matrix) -> tuple[list[Step], dict[str, Result]]:
    contradictory = equations.rows in row_reduced(equations)[1]
    fault = "contradict each other" if contradictory else "have infinitely many solutions"
    first = (
        f"These equations {fault}, so there is no unique ${P}$. That happens exactly when two "
        rf"eigenvalues of ${A}$, or one taken twice, have the product $\lambda_i \lambda_m = 1$."
    )
    second = (
        "One of them then lies on or outside the unit circle, so the system is "
        "**not asymptotically stable**."
    )
    steps = [Step(first, reaches=("P",)), Step(second, reaches=("stable",))]
    missing = Result(Key("none", symbol="P"), "", r"\text{no unique solution}")
    return steps, {"P": missing, "stable": conclusion(False)}


def _tested(
    a: sp.Matrix, q: sp.Matrix, p: sp.Matrix, answers: Answers
) -> tuple[list[Step], dict[str, Result]]:
    show, minors = answers.show, _leading_minors(p)

    def follows(answer: str) -> list[Follow]:
        # With A = 0 the solution is Q, so this tests the student's own matrix.
        givens = {"A": show.text(sp.zeros(a.rows)), "Q": "{P}"}
        return [Follow(solver="lyapunov", givens=givens, answer=answer)]

    steps = [_solution_step(p, show), _minors_step(minors, show)]
    mistake = Mistake("diagonal-entries", p.diagonal(), _FEEDBACK["diagonal-entries"])
    row, label = sp.Matrix([minors]), r"\text{minors}"
    results = {
        "P": answers.result(p, "expression", "P", P, _mistakes(a, q, p)),
        "minors": answers.result(row, "expression", "minors", label, [mistake], follows("minors")),
    }
    usable, definite = _supports_test(a, q), _all_positive(minors)
    steps.append(_definite_step(definite))
    if definite is not None:
        results["definite"] = conclusion(definite, follows("definite"))
    steps.append(_stability_step(usable, definite))
    if usable and definite is not None:
        results["stable"] = conclusion(definite, follows("definite"))
    return steps, results


def _leading_minors(matrix: sp.Matrix) -> list[sp.Expr]:
    return [determinant(matrix[:size, :size]) for size in range(1, matrix.rows + 1)]


def _all_positive(values: list[sp.Expr]) -> bool | None:
    """None if it depends on the symbols."""
    if any(value.is_number and sign_of(value) <= 0 for value in values):
        return False
    return True if all(value.is_number for value in values) else None


def _supports_test(a: sp.Matrix, q: sp.Matrix) -> str:
    """Why P decides stability for this Q; empty if it does not, or Q has symbols."""
    if _all_positive(_leading_minors(q)):
        return f"${Q}$ is positive definite"
    chosen = (list(x) for size in range(1, a.rows + 1) for x in combinations(range(a.rows), size))
    minors = (determinant(q.extract(each, each)) for each in chosen)
    semidefinite = all(minor.is_number and sign_of(minor) >= 0 for minor in minors)
    if semidefinite and rank(sp.Matrix.hstack(*krylov_blocks(a.T, q))) == a.rows:
        return f"${Q}$ is positive semidefinite and the pair ${A}$, ${Q}$ is observable"
    return ""


def _solution_step(p: sp.Matrix, show: Printer) -> Step:
    values = [chain(show.latex(_unknown(*at)), show.latex(p[at])) for at in _places(p.rows)]
    lines = [listed(values)] * (p.rows == 2 and not p.free_symbols) + [chain(P, show.latex(p))]
    if not p.free_symbols and show.rounded.latex(p) != show.latex(p) and len(show.text(p)) > 40:
        lines[-1] += rf" \approx {show.rounded.latex(p)}"
    text = "Solve these linear equations, eliminating one unknown after another."
    text += " We assume that no denominator is 0." * bool(p.free_symbols)
    return Step(text, tuple(lines), reaches=("P",))


def _minors_step(minors: list[sp.Expr], show: Printer) -> Step:
    working = {len(minors): rf"\det {P}"} | {1: "p_{11}", 2: "p_{11} p_{22} - p_{12}^{2}"}
    lines = (
        chain(rf"\Delta_{{{size}}}", working.get(size, ""), show.latex(minor))
        for size, minor in enumerate(minors, start=1)
    )
    text = f"For Sylvester's test, find the leading principal minors of ${P}$."
    return Step(text, tuple(lines), reaches=("minors",))


def _definite_step(definite: bool | None) -> Step:
    if definite is None:
        return Step(f"${P}$ is positive definite exactly when all of them are positive.")
    text = "All are positive, so {} is" if definite else "Not all are positive, so {} is not"
    return Step(text.format(f"${P}$") + " positive definite.", reaches=("definite",))


def _stability_step(reason: str, definite: bool | None) -> Step:
    if not reason:
        return Step(
            f"This decides stability only if ${Q}$ is positive definite, or is semidefinite and "
            f"makes an observable pair with ${A}$. The identity matrix always serves."
        )
    text = (
        f"Since {reason}, the system is asymptotically stable if and only if ${P}$ is "
        "positive definite."
    )
    if definite is None:
        return Step(text)
    verdict = f" So it is **{'' if definite else 'not '}asymptotically stable**."
    return Step(text + verdict, reaches=("stable",))


def _mistakes(a: sp.Matrix, q: sp.Matrix, p: sp.Matrix) -> Iterator[Mistake]:
    yield Mistake("sign-of-q", tidy_matrix(-p), _FEEDBACK["sign-of-q"])
    yield Mistake("diagonal-only", sp.diag(*p.diagonal()), _FEEDBACK["diagonal-only"])
    if a.rows > 2 and p.free_symbols:
        return  # solving twice more would take too long
    wrong = {"transposed": _equations(a.T, q), "cross-term-once": _equations(a, q, mirrored=False)}
    for name, equations in wrong.items():
        if (other := _solution(equations, a.rows)) is not None:
            yield Mistake(name, other, _FEEDBACK[name])


def confirm(texts: Texts, answers: Texts) -> None:
    """P is put back into the equation, and the conclusions are set against eigenvalues."""
    probe = Probe()
    a = probe.matrix(texts["A"])
    q = probe.matrix(texts["Q"])
    if q.size == 1:
        q = Probe({"I": 1}).matrix(texts["Q"]) * np.eye(len(a))
    radius = np.abs(np.linalg.eigvals(a)).max()
    if answers["P"] == "none":
        values = np.linalg.svd(np.kron(a, a) - np.eye(a.size), compute_uv=False)
        if values[-1] > 1e-10 * (1 + values[0]):
            raise CheckError("the Lyapunov equation does have a unique solution")
        require_word("stability", answers["stable"], False)
        return
    _require_solution(a, q, answers, probe)
    if "stable" in answers:
        require_word("stability", answers["stable"], radius < 1)


def _require_solution(a: Numbers, q: Numbers, answers: Texts, probe: Probe) -> None:
    p = probe.matrix(answers["P"])
    size = (np.abs(a.T) @ np.abs(p) @ np.abs(a) + np.abs(p)).max()
    require_close("A'PA - P", a.T @ p @ a - p, -q, size)
    blocks = [p[:i, :i] for i in range(1, len(p) + 1)]
    sizes = [np.prod(np.abs(block).sum(axis=0)) for block in blocks]
    minors = [np.linalg.det(block) for block in blocks]
    require_close("the minors", probe.matrix(answers["minors"])[0], minors, sizes)
    values = np.linalg.eigvalsh(p)
    if "definite" in answers and abs(values[0]) > 1e-13 * np.abs(values).max():
        require_word("definiteness", answers["definite"], values[0] > 0)


_PLAIN = Solver(
    title="Lyapunov stability",
    givens=(
        Given("A", "the system matrix, up to 4×4", "[[0,1],[-0.5,-1]]"),
        Given("Q", "a symmetric matrix; I is the identity", "[[1,0],[0,1]]", "I"),
    ),
    answers={
        "P": "the solution of A'PA - P = -Q; none if it has no unique one",
        "minors": "the leading principal minors of P, as a row",
        "definite": "whether P is positive definite: yes or no, unless symbols decide it",
        "stable": "whether the system is asymptotically stable: yes or no, if P and Q decide it",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_gain_k(_PLAIN, "A", "Q")
