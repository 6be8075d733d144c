"""Drawing one variant of a problem."""

from collections import Counter
from itertools import islice
from pathlib import Path

from zgrade.bank.course_notation import Notation
from zgrade.bank.folders import Folders, find_problem
from zgrade.bank.recipe import Recipe, Skipped
from zgrade.bank.space import Space
from zgrade.bank.variant import Variant
from zgrade.equivalence.key import Policy
from zgrade.errors import InputError

MOST_SKIPS = 100  # in a row, before a problem is taken to have no usable variant


def draw(problem: str | Path, seed: int = 0, banks: Folders = ()) -> Variant:
    """The variant of a problem (an id, or a `.toml` file) for a seed, the same everywhere.

    >>> variant = draw("inverse-z/double-pole", 7)
    >>> variant.grade(variant.key)["b"].status
    'correct'
    """
    recipe = Recipe(find_problem(problem, banks), Notation(), Policy())
    space = Space(recipe.problem)
    skipped: Counter[str] = Counter()
    for draft in islice(space.drafts(seed), MOST_SKIPS):
        built = recipe.build(draft)
        if not isinstance(built, Skipped):
            return built
        skipped[built.reason] += 1
    raise no_variant(space, skipped)


def no_variant(space: Space, skipped: Counter[str]) -> InputError:
    ((reason, _),) = (skipped or space.refusals).most_common(1)
    lead = "no usable variant; most often " if space.size > 1 else ""
    return InputError(f"{space.problem.place}: {lead}{reason}")
