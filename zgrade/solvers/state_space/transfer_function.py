"""The transfer function C (zI - A)^-1 B + D of a state model."""

from collections.abc import Iterator

from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.symbols import k, s, t, z
from zgrade.solvers.checks.numeric import Probe, Texts
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_gain_k
from zgrade.solvers.state_space.confirming import numeric_system, require_transfer
from zgrade.solvers.state_space.reading import System, read_system
from zgrade.solvers.state_space.spectrum import (
    characteristic_result,
    inverse_step,
    require_spectrum,
    resolvent_result,
)
from zgrade.solvers.state_space.transfer import transfer_result, transfer_steps
from zgrade.solvers.state_space.writing import AC, A, following, model_latex, posed
from zgrade.solvers.systems.resolvent import Grid, resolvent_of
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.pictures import ratio_map_steps
from zgrade.solvers.working.resolvent_steps import determinant_steps


def derive(texts: Texts) -> Derivation:
    givens, continuous = Givens(texts), texts["variable"] == "s"
    variable, clock, name = (s, t, AC) if continuous else (z, k, A)
    system, show = read_system(givens, clock), givens.printer(*"ABCD")
    answers = Answers(show, tuple(system.matrices))
    with blaming("A"):
        resolvent = resolvent_of(system.A, variable)
        grid = resolvent.transfer(system.C, system.B, system.D)
        steps = (
            *determinant_steps(resolvent, show, name, ("characteristic",)),
            inverse_step(resolvent, show, name, ("resolvent",)),
            *transfer_steps(system, resolvent, grid, show),
            *_picture(grid),
        )
        results = {
            "characteristic": characteristic_result(resolvent, answers, name),
            "resolvent": resolvent_result(resolvent, answers, name),
            "G": transfer_result(system, resolvent, grid, answers),
        }
    c, b, d = map(show.text, (system.C, system.B, system.D))
    results["G"] = following(results["G"], f"{c}*{{resolvent}}*{b}+{d}")
    question = f"{posed(system, show, continuous)} Find its transfer function $G({variable})$."
    shown = {"model": model_latex(system, continuous)}
    return Derivation(question, steps, results, shown=shown, flaws=tuple(_flaws(system, grid)))


def _picture(grid: Grid[TransferFunction]) -> list[Step]:
    if len(grid) * len(grid[0]) > 1 or grid[0][0].variable == s:
        return []
    return ratio_map_steps(grid[0][0], f"Every pole of $G(z)$ is an eigenvalue of ${A}$.")


def _flaws(system: System, grid: Grid[TransferFunction]) -> Iterator[str]:
    entries = [entry for row in grid for entry in row]
    if any(not entry.factors for entry in entries):
        yield "a transfer function is a constant"
    if len(entries) == 1 and entries[0].order < system.A.rows:
        yield "a pole cancels against a zero"


def confirm(texts: Texts, answers: Texts) -> None:
    """Against linear solves at complex points."""
    probe, variable = Probe(), texts["variable"]
    model = numeric_system(texts, probe)
    require_spectrum(answers, model[0], variable, probe)
    require_transfer(answers["G"], model, variable, probe)


_PLAIN = Solver(
    title="Transfer function of a state model",
    givens=(
        Given("A", "the system matrix, up to 4×4", "[[0,1],[-0.16,-1]]"),
        Given("B", "the input matrix, with a column for each input", "[[0],[1]]"),
        Given("C", "the output matrix, with a row for each output", "[[1,2]]"),
        Given("D", "the direct feedthrough", "0", "0"),
        Given("variable", "z for a discrete model, s for a continuous one", "z", "z", ("z", "s")),
    ),
    answers={
        "characteristic": "the characteristic polynomial det(zI - A)",
        "resolvent": "the matrix (zI - A)^-1",
        "G": "the transfer function; a matrix if there are several inputs or outputs",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_gain_k(_PLAIN, "A", "B", "C", "D")
