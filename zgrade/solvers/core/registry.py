"""Finding a solver by name, and running it."""

import difflib
import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from zgrade.errors import InputError
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Derivation
from zgrade.solvers.core.method import LONGEST_GIVEN, Method
from zgrade.solvers.core.reading import Passed
from zgrade.solvers.core.results import confirmed_answers, key_text
from zgrade.solvers.core.solution import derivation_of, only_answers_reached
from zgrade.solvers.keys_only import keys_only

# Each folder's solvers. `zoh-state-space` is the module `state_space/zoh_state_space.py`.
_TOPICS = {
    "transforms": "z-transform inverse-z limit-values convolution sampled-transform modified-z",
    "difference_equations": "difference-equation pulse-transfer-operator operator-to-equation",
    "sampling": "zoh series-blocks closed-loop pole-mapping frequency-response sampling-period",
    "realizations": "controllable-form observable-form parallel-form cascade-form "
    "diagram-equations",
    "mason": "mason",
    "state_space": "transfer-function transition-matrix state-response time-varying similarity "
    "diagonalisation controllability matrix-exponential continuous-response zoh-state-space",
    "stability": "poles-zeros lyapunov",
    "design": "discretize-controller",
}
_FOLDERS = {name: folder for folder, names in _TOPICS.items() for name in names.split()}


@dataclass(frozen=True, slots=True)
class Given:
    """One input of a solver."""

    name: str
    description: str  # plain text
    example: str
    default: str | None = None  # None if it is required; "" if it may simply be absent
    choices: tuple[str, ...] = ()  # set if it is a word, not mathematics


@dataclass(frozen=True, slots=True)
class Solver:
    """A method, and the independent route that confirms its answers."""

    title: str
    givens: tuple[Given, ...]
    answers: dict[str, str]  # name -> plain description; the final answers come last
    derive: Callable[[Texts], Derivation]
    confirm: Callable[[Texts, Texts], None]  # (givens, printed answers); raises CheckError


def solver_names() -> tuple[str, ...]:
    return tuple(sorted(_FOLDERS))


def find_solver(name: str) -> Any:
    if name not in solver_names():
        close = difflib.get_close_matches(name, solver_names(), n=1)
        advice = f"did you mean {close[0]!r}?" if close else f"try {', '.join(solver_names())}"
        raise InputError(f"there is no solver {name!r}; {advice}")
    module = importlib.import_module(f"zgrade.solvers.{_FOLDERS[name]}.{name.replace('-', '_')}")
    if hasattr(module, "SOLVER"):
        return module.SOLVER
    own = (x for x in vars(module).values() if getattr(x, "__module__", "") == module.__name__)
    return next(x for x in own if isinstance(x, type) and issubclass(x, Method))


def is_rebuilt(name: str) -> bool:
    return isinstance(find_solver(name), type)


def set_to_work(name: str, givens: Texts, passed: Mapping[str, Passed] | None = None) -> Method:
    method: Method = find_solver(name)(name, givens, passed)
    return method


def solve(solver: str, /, **givens: str) -> Derivation:
    """Work a problem step by step, and confirm its answers by an independent route.

    >>> solve("zoh", G="1/s", T="h").answers["H"].replace(" ", "")
    'h/(z-1)'
    """
    if is_rebuilt(solver):
        return only_answers_reached(derivation_of(set_to_work(solver, givens)))
    derivation, confirm = _unconfirmed(solver, givens)
    confirm()
    return derivation


def unconfirmed_answers(solver: str, givens: Texts) -> tuple[Texts, Callable[[], None]]:
    """The answers without their working, and the check to run before anything rests on them."""
    if is_rebuilt(solver):
        method = set_to_work(solver, givens)
        return {name: key_text(method, name) for name in confirmed_answers(method)}, lambda: None
    with keys_only():
        derivation, confirm = _unconfirmed(solver, givens)
    return derivation.answers, confirm


def _unconfirmed(solver: str, givens: Texts) -> tuple[Derivation, Callable[[], None]]:
    method = find_solver(solver)
    complete = _with_defaults(solver, method, givens)
    derivation = method.derive(complete)
    return derivation, lambda: method.confirm(complete, derivation.answers)


def _with_defaults(name: str, solver: Solver, givens: Texts) -> dict[str, str]:
    known = [given.name for given in solver.givens]
    for stray in givens:
        if stray not in known:
            raise InputError(f"{name} has no given {stray!r}; it takes {', '.join(known)}")
    return {given.name: _checked(name, given, givens.get(given.name)) for given in solver.givens}


def _checked(solver: str, given: Given, typed: object) -> str:
    text = "" if typed is None else str(typed).strip()
    if not text:
        if given.default is None:
            raise InputError(
                f"{solver} needs {given.name} ({given.description}), "
                f'for example {given.name}="{given.example}"'
            )
        return given.default
    if len(text) > LONGEST_GIVEN:
        raise InputError(f"{given.name}: longer than the limit of {LONGEST_GIVEN} characters")
    if given.choices and text not in given.choices:
        raise InputError(f"{given.name}: {text!r} is not one of {', '.join(given.choices)}")
    return text
