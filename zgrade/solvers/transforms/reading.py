"""Reading a given sequence: a formula in k, or a list of its first samples."""

from dataclasses import dataclass

from zgrade.errors import InputError
from zgrade.notation.latex import to_latex
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import MOST_DELAY, blaming
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import k
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.transforms.spelling import as_formula, listed_samples, spelled_out


@dataclass(frozen=True, slots=True)
class GivenSequence:
    formula: Node
    latex: str  # as it was typed
    signal: Signal
    is_list: bool


def read_sequence(givens: Givens, name: str) -> GivenSequence:
    typed = Givens({name: spelled_out(givens.texts[name])}).tree(name, k)
    samples, formula = listed_samples(typed), as_formula(typed)
    if len(samples) > MOST_DELAY:
        raise InputError(f"{name}: it has more samples than the limit of {MOST_DELAY}")
    if "k" in names_in(typed) and samples:
        raise InputError(f"{name}: a list holds the samples themselves, such as [1, 2, 3]")
    require_index(name, typed)
    with blaming(name):
        sequence = signal_of(to_sympy(formula))
    latex = rf"\left\{{{', '.join(map(to_latex, samples))}\right\}}" if samples else to_latex(typed)
    return GivenSequence(formula, latex, sequence, bool(samples))


def require_index(name: str, node: Node) -> None:
    for stray in sorted(names_in(node) & set("zst")):
        advice = "; write k*T for the sampling instants" * (stray == "t")
        raise InputError(f"{name}: it must be a function of k, but contains {stray}{advice}")


def is_finite(sequence: Signal) -> bool:
    return all(mode.envelope == 0 for mode in sequence.modes)
