"""The discrete Lyapunov equation, and the stability that follows from its solution."""

import re
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

import sympy as sp

from zgrade.notation.build import add
from zgrade.notation.tree import Name, Nothing
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.matrices import determinant, krylov_blocks, rank, row_reduced
from zgrade.solvers.algebra.precise import is_real, is_zero, sign_of
from zgrade.solvers.algebra.scalars import sum_of_products, tidy, tidy_matrix
from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.checks.lyapunov import confirm_lyapunov
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.matrix_latex import A, P, Q
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printer import Printer, chain, listed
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
_IDENTITY = re.compile(r"(?<=[\w)])\s*\*?\s*I$|(?<![A-Za-z_])(I)(?!\w)")


def _without_identity(text: str) -> str:
    """A multiple of I is read as that scalar, so that I is not taken for a constant."""
    return text if "[" in text else _IDENTITY.sub(lambda found: "(1)" if found[1] else "", text)


def _weight(source: Source, method: "Lyapunov") -> sp.Matrix:
    order, q = method.A.rows, given.matrix_of(source)
    q = q[0] * sp.eye(order) if len(q) == 1 else model.sized(source, order, order)
    if not all(map(is_zero, tidy_matrix(q - q.T))) or not all(map(is_real, q)):
        raise Unworkable("it must be real and symmetric")
    return q


class Lyapunov(model.StateModel):
    """Lyapunov stability."""

    A = model.system_matrix("[[0,1],[-0.5,-1]]")
    Q = given.custom(
        "a symmetric matrix; I is the identity",
        "[[1,0],[0,1]]",
        _weight,
        Syntax(expect="matrix", respelled=_without_identity),
        "I",
    )
    confirm = staticmethod(confirm_lyapunov)

    @value
    def equations(self) -> sp.Matrix:
        _require_workable(self.A)
        return _equations(self.A, self.Q)

    @answer(
        "the solution of A'PA - P = -Q; none if it has no unique one",
        lambda self: "" if self.minors is None else P,
        operations=model.WORKED,
    )
    def P(self) -> sp.Matrix | Nothing:
        found = _solution(self.equations, self.A.rows)
        return Nothing() if found is None else found

    @answer("the leading principal minors of P, as a row", r"\text{minors}")
    def minors(self) -> sp.Matrix | None:
        return sp.Matrix([_leading_minors(self.P)]) if isinstance(self.P, sp.Matrix) else None

    @answer(
        "whether P is positive definite: yes or no, unless symbols decide it",
        subject="positive definite",
    )
    def definite(self) -> bool | None:
        return None if self.minors is None else _all_positive(list(self.minors))

    @value
    def grounds(self) -> str:
        return _supports_test(self.A, self.Q)

    @answer(
        "whether the system is asymptotically stable: yes or no, if P and Q decide it",
        subject="asymptotically stable",
    )
    def stable(self) -> bool | None:
        if self.minors is None:
            return False
        return self.definite if self.grounds else None

    def question(self, show: Printer) -> str:
        return (
            f"{self.posed(show)} Solve ${_EQUATION}$ for $${Q} = {show.latex(self.Q)},$$ "
            "and decide whether the system is asymptotically stable."
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"equation": _EQUATION}

    def display(self, answer: str, show: Printer) -> str:
        return r"\text{no unique solution}" if self.minors is None else ""

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from _equation_steps(self.equations, self.A.rows, show)
        if self.minors is None:
            yield from _no_solution_steps(self.equations)
        else:
            yield _solution_step(self.P, show)
            yield _minors_step(list(self.minors), show)
            yield _definite_step(self.definite)
            yield _stability_step(self.grounds, self.definite)
        if not self.A.free_symbols:
            yield from map_steps(_MAP, self.system.poles)

    def in_question(self, answer: str) -> tuple[sp.Matrix, ...]:
        return () if self.minors is None else (self.A, self.Q)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "minors":
            yield Mistake(
                "diagonal-entries", sp.Matrix.diagonal(self.P), _FEEDBACK["diagonal-entries"]
            )
        elif self.minors is not None:
            yield from _mistakes(self.A, self.Q, self.P)

    def flaws(self) -> Iterator[str]:
        if not isinstance(self.P, sp.Matrix):
            yield "the equation has no unique solution"
        elif self.A.rows > 1 and self.P.is_diagonal():
            yield "P is diagonal"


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
        terms = [(a[u, i], a[v, m])]
        terms += [(a[v, i], a[u, m])] if mirrored and u != v else []
        return sum_of_products([*terms, (-ONE, ONE)] if (i, m) == (u, v) else terms)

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


def _no_solution_steps(equations: sp.Matrix) -> Iterator[Step]:
    contradictory = equations.rows in row_reduced(equations)[1]
    fault = "contradict each other" if contradictory else "have infinitely many solutions"
    yield Step(
        f"These equations {fault}, so there is no unique ${P}$. That happens exactly when two "
        rf"eigenvalues of ${A}$, or one taken twice, have the product $\lambda_i \lambda_m = 1$.",
        reaches=("P",),
    )
    yield Step(
        "One of them then lies on or outside the unit circle, so the system is "
        "**not asymptotically stable**.",
        reaches=("stable",),
    )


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
    lines = [listed(values)] if p.rows == 2 and not p.free_symbols else []
    lines.append(chain(P, show.latex(p)))
    if not p.free_symbols and show.rounded.latex(p) != show.latex(p) and show.width(p) > 40:
        lines[-1] += rf" \approx {show.rounded.latex(p)}"
    text = "Solve these linear equations, eliminating one unknown after another."
    text += " We assume that no denominator is 0." if p.free_symbols else ""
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
