import pytest

from zgrade.bank.course_notation import Notation
from zgrade.bank.variant import Variant

OTHER = Notation(index="n", brackets="round", period="h", matrices="Phi/Gamma")


def _statement(text, notation=OTHER, solver="zoh"):
    return notation.applied_to(Variant("p", "P", solver, {}, text, None, (), ())).statement


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (r"Take $x[k] = 2^{k} u[k-1]$, k times", r"Take $x(n) = 2^{n} u(n-1)$, k times"),
        (r"$$\left[x_1[k]\right] \sqrt[3]{T}$$", r"$$\left[x_1(n)\right] \sqrt[3]{h}$$"),
        (r"$\text{peak T} \kappa P^T = [0, 1]$", r"$\text{peak T} \kappa P^T = [0, 1]$"),
        (r"$\Phi[k] = \mathbf{A}^k$", r"$\Psi(n) = \boldsymbol{\Phi}^n$"),
        (r"$\mathbf{B} = T\mathbf{B}_c$", r"$\boldsymbol{\Gamma} = h\mathbf{B}_c$"),
        (r"$\int_{T - d}^T P^T + \int_0^{T}$", r"$\int_{h - d}^h P^T + \int_0^{h}$"),
        (r"$h[k] = kT$", r"$h(n) = nT$"),
        (r"$e^{T} + e^T$", r"$e^{h} + e^h$"),
    ],
)
def test_symbols_follow_the_course(ours, theirs):
    assert _statement(ours) == theirs


def test_gains_named_k_or_t_keep_their_names():
    assert _statement("$T = k$", solver="mason") == "$T = k$"
