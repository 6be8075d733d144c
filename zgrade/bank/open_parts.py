"""Setting a part that has many right answers: its key, its wording and its solution."""

import re
from collections.abc import Iterator
from dataclasses import replace

from zgrade.bank.basis import Formula
from zgrade.bank.design_sentence import design_sentence
from zgrade.bank.formulas import evaluated, formula_of
from zgrade.bank.open_keys import RANGE, with_conditions
from zgrade.bank.options import PoorDraw
from zgrade.bank.placeholders import Wording
from zgrade.bank.problem_file import PartEntry
from zgrade.equivalence.design.assessment import Assessment, assess
from zgrade.equivalence.design.loop import integrators_of, matrices_of
from zgrade.equivalence.design.specifications import MARGINS, OF_THE_RESPONSE, Design
from zgrade.equivalence.engine.limits import Refusal
from zgrade.equivalence.expected import prepare_once
from zgrade.equivalence.judge import passes
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.kinds.free_choices import ends_of
from zgrade.errors import InputError
from zgrade.figures.response_plots import response_plot
from zgrade.notation.latex import to_latex
from zgrade.notation.reader import Context, parse
from zgrade.notation.walk import names_in
from zgrade.solvers.core.derivation import Result, Step

_SENTENCE = re.compile(r"<<\s*specifications\s*>>")


def conditions_of(entry: PartEntry, wording: Wording) -> dict[str, Formula]:
    """What its answers are judged by, as formulas of earlier answers. Empty for other kinds."""
    texts = entry.design.system if entry.design else {RANGE: entry.range} if entry.range else {}
    kind = "interval" if entry.range else ""
    return {
        name: formula_of(x, wording.values, wording.chain.has, kind) for name, x in texts.items()
    }


def mistakes_of(entry: PartEntry, wording: Wording) -> dict[str, Formula]:
    """By their feedback, to be worked out again for a student's own choice."""
    values, has = wording.values, wording.chain.has
    return {x.feedback: formula_of(x.key, values, has, entry.kind) for x in entry.mistakes}


def opened(result: Result, entry: PartEntry, wording: Wording) -> Result:
    """The result becomes the model answer. Raises PoorDraw if it is not a right one."""
    key = replace(result.key, kind=entry.kind, mistakes=(), form=(), design=_design(entry, wording))
    key = with_conditions(key, conditions_of(entry, wording), wording.chain.key)
    try:
        key = _checked_design(key) if key.design else _checked_choice(key)
    except Refusal as refusal:
        raise InputError(f"design: {refusal}") from None
    return replace(result, key=key, follows=())


def ask_of(entry: PartEntry, key: Key) -> str:
    """With the specifications where the author placed them, or else at its end."""
    if not (entry.design and key.design and entry.design.printed):
        return entry.ask
    sentence = design_sentence(key.design)
    ask, count = _SENTENCE.subn(lambda _: sentence, entry.ask)
    return ask if count else f"{ask.rstrip()} {sentence}"


def remarks_on(key: Key, letter: str) -> Iterator[Step]:
    """That other answers are as good, and how the model answer fares."""
    if key.design:
        found = _assessed(key, 0)
        figure = response_plot(found.response) if found.response else None
        said = f"Any answer to ({letter}) that meets the specifications is right. Check this one."
        yield Step(f"{said} {found.report}", figure=figure, check=True)
    elif key.allowed:
        allowed = to_latex(parse(key.allowed, Context(expect="interval")))
        said = f"Any value with ${allowed}$ is right in ({letter}), and is the one to go on from."
        yield Step(f"{said} This solution goes on from the one above.", check=True)


def _design(entry: PartEntry, wording: Wording) -> Design | None:
    """Its system is named, and still to be worked out."""
    if not (table := entry.design):
        return None

    def value(text: str) -> str:
        return evaluated(formula_of(text, wording.values, wording.chain.has), wording.chain.key)

    limits = tuple((name, value(text)) for name, text in table.limits.items())
    structure = table.structure and value(table.structure)
    return Design(
        table.find, tuple(table.system.items()), limits, table.band, table.order, structure
    )


def _checked_design(key: Key) -> Key:
    assert key.design
    design, system = key.design, dict(key.design.system)
    for name, text in (*design.system, *design.limits, ("the model answer", key.text)):
        if letters := names_in(
            parse(text, Context(expect="set" if name == "poles" else "value"))
        ) - {"z"}:
            raise InputError(f"design: {min(letters)} in {name} has no value")
    if "G" in system:
        key = replace(key, design=replace(design, integrators=integrators_of(system["G"])))
    elif asked := dict(design.limits).keys() & {*OF_THE_RESPONSE, *MARGINS}:
        matrices = matrices_of(design)
        if matrices["B"].shape[1] > 1 or (asked - set(MARGINS) and len(matrices["C"]) > 1):
            raise InputError(f"design: `{min(asked)}` needs a single input and output")
    for tolerance in (0, Policy().tolerance):
        if not (found := _assessed(key, tolerance)).is_met:
            why = ", ".join(found.missed) or found.diagnosis or found.doubt
            raise PoorDraw(f"the model answer does not meet its specifications ({why})")
    return key


def _assessed(key: Key, tolerance: float) -> Assessment:
    assert key.design
    return assess(key.design, prepare_once(key).tree, tolerance)


def _checked_choice(key: Key) -> Key:
    if not ends_of(key.allowed) and names_in(parse(key.allowed, Context(expect="interval"))):
        raise InputError(f"range: the ends of {key.allowed} must be numbers")
    if not (ends_of(key.allowed) and passes(key, key.text, Policy(tolerance=0))):
        raise PoorDraw("the model value is outside its range")
    return key
