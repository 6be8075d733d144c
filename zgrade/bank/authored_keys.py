"""Keys that a problem file gives as formulas of the drawn values."""

import re

from zgrade.bank.course_notation import mathematics_in
from zgrade.bank.marking import put_answers
from zgrade.bank.problem_file import PartEntry
from zgrade.bank.values import NAME, Values
from zgrade.bank.wording import Wording
from zgrade.equivalence.key import Key, Mistake
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError
from zgrade.notation.printing import to_text
from zgrade.notation.reader import Context, parse
from zgrade.notation.walk import names_in
from zgrade.solvers.core.derivation import Follow, Result

_FORMULA_KINDS = ("expression", "transfer-function", "partial-fractions", "sequence", "set")
_VARIABLES = ("z", "q", "s", "k", "n", "t")


def authored_result(entry: PartEntry, wording: Wording, results: dict[str, Result]) -> Result:
    """A key given as a formula. `{name}` in it stands for an earlier answer."""
    if entry.answer in results:
        raise InputError(f"there is already an answer named {entry.answer!r}")
    values = wording.values
    if entry.kind == "choice":
        text = values.texts.get(entry.key, entry.key)
        if text not in entry.choices:
            raise InputError(f"the key {text!r} is not one of the choices")
        key = Key(text, "choice", choices=tuple(entry.choices))
        return Result(key, entry.label, rf"\text{{{text}}}")
    keys = {name: result.key.text for name, result in results.items()}
    follow = _follow(entry.key, values, keys)
    text = _evaluated(follow, keys)
    mistakes = tuple(
        Mistake(slip.name, _evaluated(_follow(slip.key, values, keys), keys), slip.feedback)
        for slip in entry.mistakes
    )
    symbol = re.split(r"[^A-Za-z]", entry.label.lstrip("\\"))[0]
    key = Key(text, entry.kind, symbol, mistakes=mistakes, given=tuple(wording.givens.values()))
    return Result(key, entry.label, Values({}).latex(text), (follow,))


def refuse_unseen_names(entry: PartEntry, key: Key, values: Values, question: str) -> None:
    """A symbol that the student never sees is a typing slip, and would make every answer wrong."""
    if key.kind not in _FORMULA_KINDS or key.text == "none":
        return
    try:
        names = names_in(parse(key.text, Context(expect="set" if key.kind == "set" else "value")))
    except ReadError:
        return  # the grader's own check says what is wrong
    shown = re.sub(r"[\\_{}]", "", " ".join([*mathematics_in(question), entry.label]))
    words = re.findall(r"\w+", question)
    for name in sorted(names & set(NAME.findall(entry.key))):
        twin = next((drawn for drawn in values.texts if drawn.lower() == name.lower()), "")
        is_variable = name in _VARIABLES and not twin
        # A whole word of prose may be an earlier answer's name, with its braces forgotten.
        if not (is_variable or name in shown or (name in words and not name[1:].isalpha())):
            advice = f"did you mean {twin}?" if twin else "an earlier answer is written {name}"
            raise InputError(f"key: {name} is neither drawn nor shown in the question; {advice}")


def _follow(formula: str, values: Values, keys: dict[str, str]) -> Follow:
    """The formula with the drawn values in place, and its `{name}` references kept."""
    answers = list(keys)
    for number, name in enumerate(answers):
        formula = formula.replace(f"{{{name}}}", f"(Earlier{number})")
    filled = values.fill(formula)
    return Follow(re.sub(r"Earlier(\d+)", lambda found: f"{{{answers[int(found[1])]}}}", filled))


def _evaluated(follow: Follow, keys: dict[str, str]) -> str:
    text = put_answers(follow, keys).formula
    return text if text == follow.formula else to_text(Values({}).tree(text))
