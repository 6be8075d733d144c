"""Keys that a problem file gives as formulas of the drawn values."""

import re
from dataclasses import replace

from zgrade.bank.basis import Formula
from zgrade.bank.course_notation import mathematics_in
from zgrade.bank.formulas import evaluated, formula_of
from zgrade.bank.placeholders import Wording
from zgrade.bank.problem_file import PartEntry
from zgrade.bank.values import NAME, Values
from zgrade.equivalence.key import Key, Mistake
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError
from zgrade.notation.latex import to_latex
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, parse
from zgrade.notation.walk import names_in
from zgrade.solvers.core.derivation import REFERENCE, Result
from zgrade.solvers.working.decimals import displayed
from zgrade.solvers.working.printer import Printer
from zgrade.solvers.working.simplest import as_function_of_z

_FORMULA_KINDS = ("expression", "transfer-function", "partial-fractions", "sequence", "set")
_POLAR = re.compile(r"\b(?:abs|arg)\(")
_VARIABLES = ("z", "q", "s", "k", "n", "t")


def authored_result(entry: PartEntry, wording: Wording) -> tuple[Result, Formula]:
    """A key given as a formula. `{name}` in it stands for an earlier answer."""
    values, chain = wording.values, wording.chain
    if entry.kind == "choice":
        text = values.texts.get(entry.key, entry.key)
        if text not in entry.choices:
            raise InputError(f"the key {text!r} is not one of the choices")
        key = Key(text, "choice", choices=tuple(entry.choices))
        return Result(key, entry.label, rf"\text{{{text}}}"), Formula("")
    formula, *wrong = (
        formula_of(each, values, chain.has, entry.kind)
        for each in (entry.key, *(x.key for x in entry.mistakes))
    )
    text = evaluated(formula, chain.key)
    mistakes = tuple(
        Mistake(mistake.name, evaluated(each, chain.key), mistake.feedback)
        for mistake, each in zip(entry.mistakes, wrong, strict=True)
    )
    symbol = re.split(r"[^A-Za-z]", entry.label.lstrip("\\"))[0]
    shown = (chain.as_read(name) or given for name, given in wording.givens.items())
    givens = tuple(x if isinstance(x, str) else to_text(x) for x in shown)
    key = Key(text, entry.kind, symbol, mistakes=mistakes, given=givens)
    key = replace(key, operations=_operations_done(key, formula))
    return Result(key, entry.label, _latex(text, formula)), formula


def _latex(text: str, formula: Formula) -> str:
    if formula.is_range:
        return to_latex(parse(text, Context(expect="interval")))
    if formula.is_simplified and "exp(" in text:
        return displayed(as_function_of_z(parse(text)), Printer(decimals="." in text))
    return displayed(parse(text), Printer()) if formula.is_simplified else Values({}).latex(text)


def _operations_done(key: Key, formula: Formula) -> tuple[str, ...]:
    """A student's answer must be worked out as far as the key is."""
    if key.kind not in (*_FORMULA_KINDS, "angle") or key.kind == "set":
        return ()
    if key.text.startswith("[[") and key.text.endswith("]]") and key.text.count("[[") == 1:
        return "inverse", "product", "power"
    worked_out = _POLAR.search(formula.text) and not _POLAR.search(key.text)
    return ("abs", "arg") if worked_out else ()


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
    for name in sorted(names & set(NAME.findall(REFERENCE.sub("", entry.key)))):
        twin = next((drawn for drawn in values.texts if drawn.lower() == name.lower()), "")
        is_variable = name in _VARIABLES and not twin
        # A whole word of prose may be an earlier answer's name, with its braces forgotten.
        if not (is_variable or name in shown or (name in words and not name[1:].isalpha())):
            advice = f"did you mean {twin}?" if twin else "an earlier answer is written {name}"
            raise InputError(f"key: {name} is neither drawn nor shown in the question; {advice}")
