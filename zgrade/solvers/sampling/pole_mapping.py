"""Mapping poles between the s-plane and the z-plane by z = exp(s T), with their aliases."""

import numpy as np
import sympy as sp

from zgrade.errors import CheckError
from zgrade.notation.tree import Multiset, Node
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import MOST_POLES, Unworkable, blaming
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.roots import all_values
from zgrade.solvers.algebra.symbols import k, s, t, z
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.systems import polynomials, require_poles
from zgrade.solvers.core.derivation import Derivation
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.sampling.confirming import require_word
from zgrade.solvers.sampling.planes import Poles
from zgrade.solvers.sampling.reading import one_of, with_period
from zgrade.solvers.sampling.to_s_plane import to_s_plane
from zgrade.solvers.sampling.to_z_plane import to_z_plane
from zgrade.solvers.working.decimals import DecimalAnswers
from zgrade.solvers.working.fraction_steps import root_lines
from zgrade.solvers.working.printing import Printer

_EDGE = 1e-12


def derive(texts: Texts) -> Derivation:
    name, givens = one_of(texts, "s", "z"), Givens(texts)
    period, show = givens.positive("T"), givens.printer(name, "T")
    with blaming(name):
        poles = _read(texts, name, period, show)
        answers = DecimalAnswers(show, (list(poles.values),), (period,))
        return to_z_plane(poles, answers) if name == "s" else to_s_plane(poles, answers)


def _items(texts: Texts, name: str) -> tuple[Node, ...]:
    node = Givens({name: with_period(texts, name, "set")}).tree(name, expect="set")
    return node.items if isinstance(node, Multiset) else (node,)


def _is_function(items: tuple[Node, ...], name: str) -> bool:
    return len(items) == 1 and name in names_in(items[0])


def _read(texts: Texts, name: str, period: sp.Expr, show: Printer) -> Poles:
    """A list of poles, or a transfer function that has them."""
    items, variable = _items(texts, name), s if name == "s" else z
    if _is_function(items, name):
        ratio = Givens({name: show.text(items[0])}).ratio(name, variable)
        if not ratio.factors:
            raise Unworkable("it has no poles; for a characteristic polynomial P, give 1/(P)")
        roots = sorted(ratio.poles, key=lambda pole: not pole.paired)
        poles = Poles(
            tuple(all_values(roots)), period, items[0], (*root_lines(ratio, roots, show),)
        )
    else:
        poles = Poles(tuple(map(to_sympy, items)), period, None)
    values = poles.values
    if not 0 < len(values) <= MOST_POLES:
        raise Unworkable(f"it must have from 1 to {MOST_POLES} poles, but has {len(values)}")
    for value in values:
        if value.has(s, z, k, t):
            raise Unworkable("list the poles as constants, such as {-1+2*j, -1-2*j}")
        value_of(value)
    return poles


def confirm(texts: Texts, answers: Texts) -> None:
    """In floating point, with NumPy's exponential and logarithm."""
    name, probe = "s" if texts["s"] else "z", Probe()
    period, items = probe.number(texts["T"]).real, _items(texts, name)
    if _is_function(items, name):
        given = probe.items(answers["poles"])
        require_poles(given, polynomials(items[0], name, probe))
    else:
        given = probe.items(with_period(texts, name, "set"))
    if name == "s":
        _confirm_forward(given, period, answers)
    else:
        _confirm_back(given, period, answers)


def _confirm_forward(poles: Numbers, period: float, answers: Texts) -> None:
    probe, mapped, spacing = Probe(), np.exp(poles * period), 2 * np.pi / period
    require_close("z", probe.items(answers["z"]), mapped, mapped)
    _confirm_polar(mapped[0], answers)
    require_close("omega_s", probe.number(answers["omega_s"]), spacing)
    aliases = np.ravel([(pole + 1j * spacing, pole - 1j * spacing) for pole in poles])
    require_close("the aliases", probe.items(answers["aliases"]), aliases)
    if "primary" in answers:
        primary = probe.items(answers["primary"])
        _confirm_strip(primary, mapped, period)
        moved = (np.abs(primary - poles) > spacing / 2).any()
        require_word(answers, "aliased", "yes" if moved else "no")


def _confirm_back(poles: Numbers, period: float, answers: Texts) -> None:
    found = Probe().items(answers["s"])
    _confirm_polar(poles[0], answers)
    _confirm_strip(found, poles, period)
    if "zeta" in answers:
        speed, damping = (Probe().number(answers[name]) for name in ("omega0", "zeta"))
        require_close("omega0", speed, abs(found[0]))
        require_close("zeta", damping, -np.cos(np.angle(found[0])), 1)


def _confirm_polar(pole: complex, answers: Texts) -> None:
    radius, angle = (Probe().number(answers[name]) for name in ("radius", "angle"))
    require_close("the radius", radius, abs(pole))
    require_close("the angle", np.exp(1j * angle), pole / abs(pole))


def _confirm_strip(found: Numbers, mapped: Numbers, period: float) -> None:
    require_close("exp(s T)", np.exp(found * period), mapped, mapped)
    half_turns = found.imag * period / np.pi
    if ((half_turns <= _EDGE - 1) | (half_turns > 1 + _EDGE)).any():
        raise CheckError("a pole lies outside the primary strip")


SOLVER = Solver(
    title="Mapping poles by z = exp(sT)",
    givens=(
        Given("s", "poles in the s-plane, or a G(s) that has them", "{-1+2*j, -1-2*j}", ""),
        Given("z", "in place of s, poles in the z-plane or an H(z)", "{0.5+0.5*j, 0.5-0.5*j}", ""),
        Given("T", "the sampling period, a number or a symbol", "0.5"),
    ),
    answers={
        "poles": "the poles of a transfer function that was given",
        "radius": "the magnitude of the first pole in the z-plane",
        "angle": "its angle",
        "omega_s": "from s: the sampling frequency 2 pi/T",
        "aliases": "from s: the poles moved up and down by the sampling frequency",
        "aliased": "from s: yes if a pole lies outside the primary strip; else no",
        "primary": "from s: the poles in the primary strip that have the same images",
        "omega0": "from z: the natural frequency of the first pole",
        "zeta": "from z: its damping ratio",
        "s": "from z: the poles in the primary strip of the s-plane",
        "z": "from s: the poles in the z-plane",
    },
    derive=derive,
    confirm=confirm,
)
