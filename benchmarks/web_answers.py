"""What the students of `web_load` type."""

from dataclasses import dataclass
from random import Random

import zgrade
from zgrade.equivalence.judge import read_answer
from zgrade.equivalence.key import Key
from zgrade.equivalence.kinds.table import OPEN
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse
from zgrade.notation.tree import Call, Node, Number, Quotient
from zgrade.notation.walk import children, transform

# Of the answers to single parts. "Other" is the key of another variant: wrong in no known way.
_MIX = {"exact": 30, "rounded": 30, "typical mistake": 20, "other": 15, "unreadable": 5}
_SEEDS = 100_000


@dataclass(frozen=True)
class Submission:
    path: str
    answers: dict[str, str]  # for every part, in order
    right: list[str]  # the parts whose answers are certainly right


def submissions(students: int, chance: Random) -> list[Submission]:
    """Each is to a new variant of a different problem of the bank."""
    return [_submission(each.id, chance) for each in chance.sample(zgrade.problems(), students)]


def _submission(problem: str, chance: Random) -> Submission:
    seed = chance.randrange(_SEEDS)
    variant, other = zgrade.draw(problem, seed), zgrade.draw(problem, seed + _SEEDS).key
    answers, right, has_chosen = {}, [], False
    for part in variant.parts:
        key = part.result.key
        (sort,) = chance.choices(list(_MIX), list(_MIX.values()))
        answers[part.name] = _answer(key, sort, chance) or other[part.name]
        if sort in ("exact", "rounded") and key.kind != "manual" and not has_chosen:
            right.append(part.name)
        # After a design or a choice of the student's own, the model's later answers may be wrong.
        has_chosen |= key.kind in OPEN and sort not in ("exact", "rounded")
    return Submission(f"/practice/{problem}/{seed}", answers, right)


def _answer(key: Key, sort: str, chance: Random) -> str:
    if sort == "typical mistake" and key.mistakes:
        return chance.choice(key.mistakes).answer
    if sort == "rounded" and key.kind != "choice":
        return to_text(transform(read_answer(key, key.text).tree, _in_decimals))
    return {"exact": key.text, "rounded": key.text, "unreadable": key.text + "*("}.get(sort, "")


def _in_decimals(node: Node) -> Node:
    """A fraction or a function of a number, as a calculator gives it."""
    if isinstance(node, Quotient | Call) and all(isinstance(n, Number) for n in children(node)):
        value = evaluate_number(node)
        if not value.imag:
            return parse(f"{value.real:.5g}")
    return node
