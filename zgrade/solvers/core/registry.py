"""Finding a solver by name, and running it."""

import importlib
from collections.abc import Mapping

from zgrade.errors import InputError, did_you_mean
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Derivation
from zgrade.solvers.core.given_trees import Passed
from zgrade.solvers.core.method import Method
from zgrade.solvers.core.solution import derivation_of, only_answers_reached

# Each folder's solvers. `zoh-state-space` is the module `state_space/zoh_state_space.py`.
_TOPICS = {
    "transforms": "z-transform inverse-z limit-values convolution sampled-transform modified-z",
    "difference_equations": "difference-equation pulse-transfer-operator operator-to-equation",
    "sampling": "zoh series-blocks closed-loop pole-mapping frequency-response sampling-period "
    "hold-response aliasing anti-aliasing quantisation sampled-graph",
    "realizations": "controllable-form observable-form parallel-form cascade-form "
    "diagram-equations",
    "mason": "mason",
    "state_space": "transfer-function transition-matrix state-response time-varying similarity "
    "diagonalisation controllability matrix-exponential continuous-response zoh-state-space "
    "input-sequence",
    "stability": "poles-zeros lyapunov jury routh margins gain-range steady-state-error step-specs",
    "design": "root-locus root-locus-design w-plane two-input-controller "
    "rst deadbeat direct-design discretize-controller state-feedback observer lqr",
}
_FOLDERS = {name: folder for folder, names in _TOPICS.items() for name in names.split()}


def solver_names() -> tuple[str, ...]:
    return tuple(sorted(_FOLDERS))


def module_of(solver: str) -> str:
    return f"zgrade.solvers.{_FOLDERS[solver]}.{solver.replace('-', '_')}"


def find_solver(name: str) -> type[Method]:
    if name not in solver_names():
        advice = did_you_mean(name, solver_names()) or f"; try {', '.join(solver_names())}"
        raise InputError(f"there is no solver {name!r}{advice}")
    module = importlib.import_module(module_of(name))
    own = (x for x in vars(module).values() if getattr(x, "__module__", "") == module.__name__)
    return next(x for x in own if isinstance(x, type) and issubclass(x, Method))


def set_to_work(name: str, givens: Texts, passed: Mapping[str, Passed] | None = None) -> Method:
    return find_solver(name)(name, givens, passed)


def solve(solver: str, /, **givens: str) -> Derivation:
    """Work a problem step by step, and confirm its answers by an independent route.

    >>> solve("zoh", G="1/s", T="h").answers["H"].replace(" ", "")
    'h/(z-1)'
    """
    return only_answers_reached(derivation_of(set_to_work(solver, givens)))
