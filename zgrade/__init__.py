"""Generate, solve, typeset and grade problems for digital-control courses.

The names in `__all__` are the public interface. Everything else may change.
"""

import importlib
from typing import TYPE_CHECKING

from zgrade import display

__version__ = "0.1.0"

__all__ = [
    "CheckError",
    "Exam",
    "InputError",
    "compare",
    "draw",
    "export",
    "fragment",
    "generate",
    "grade",
    "problems",
    "solve",
]

if TYPE_CHECKING:
    from zgrade.bank.draw import draw
    from zgrade.bank.folders import problems
    from zgrade.equivalence.judge import compare
    from zgrade.errors import CheckError, InputError
    from zgrade.exams.exam import Exam
    from zgrade.render.fragments.pylatex_fragment import fragment
    from zgrade.solvers.core.registry import solve
    from zgrade.workflows.generate.export import export
    from zgrade.workflows.generate.run import generate
    from zgrade.workflows.grade.run import grade
else:
    # Each name is imported on first use, so that comparing answers does not wait for SymPy.
    _HOMES = {
        "CheckError": "errors",
        "Exam": "exams.exam",
        "InputError": "errors",
        "compare": "equivalence.judge",
        "draw": "bank.draw",
        "export": "workflows.generate.export",
        "fragment": "render.fragments.pylatex_fragment",
        "generate": "workflows.generate.run",
        "grade": "workflows.grade.run",
        "problems": "bank.folders",
        "solve": "solvers.core.registry",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'zgrade' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"zgrade.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


def _notebook_html(shown: object) -> str:
    from zgrade.render.notebook import notebook_html

    return notebook_html(shown)


display.Typeset.writer = _notebook_html
