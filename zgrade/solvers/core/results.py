"""A solver's values as keys: printed, with their typical mistakes, and confirmed."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

from zgrade.equivalence import key as keys
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.limits import LONGEST_ANSWER, TOO_LONG, Unworkable, blaming
from zgrade.solvers.algebra.partial_fractions import Expansion
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import k
from zgrade.solvers.core.derivation import Result
from zgrade.solvers.core.method import Method, answer
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import displayed
from zgrade.solvers.working.printer import Printer

_YES_OR_NO = {"yes": "", "no": ""}
_OF_THE_INDEX = ("sequence", "difference-equation")


def confirmed_answers(method: Method) -> dict[str, str]:
    """Every answer in the letters of the working, once the independent check has passed."""
    for given in method.givens:
        method.given(given.name)
    with blaming(method.blamed):
        values = {name: get() for name, _, _, get in method.candidates()}
        texts = {name: _text(x, method.printer) for name, x in values.items() if x is not None}
    method.confirm(method.texts, texts)
    return texts


def key_text(method: Method, name: str) -> str:
    """One answer in the question's own letters. It must exist."""
    with blaming(method.blamed):
        return _text(method.value_of(name), printer_for(method, name))


def label_of(method: Method, name: str) -> str:
    return str(_declared(method, name).label)


def printer_for(method: Method, name: str) -> Printer:
    """A renamed constant gets its own letter back, unless the answer is a function of that."""
    if not method.reading.renamed:
        return method.printer
    value, about = method.value_of(name), _declared(method, name)
    used = set() if isinstance(value, str | bool) else set(names_in(method.printer.tree(value)))
    used |= {letter for letter in "kst" if f"({letter})" in str(about.label)}
    used |= {"k"} if about.kind in _OF_THE_INDEX else set()
    letters = ((new, own) for own, new in method.reading.renamed.items() if own not in used)
    return replace(method.printer, letters=tuple(letters))


def result_of(method: Method, name: str) -> Result:
    value, about = method.value_of(name), _declared(method, name)
    show, text = printer_for(method, name), key_text(method, name)
    label, kind = str(about.label), str(about.kind)
    if kind == "choice":
        options = about.choices or _YES_OR_NO
        wrong = (
            keys.Mistake(about.wrong_choice, option, feedback)
            for option, feedback in options.items()
            if feedback and option != text
        )
        choice = keys.Key(text, kind, mistakes=tuple(wrong), choices=tuple(options))
        return Result(replace(choice, subject=about.subject), label, rf"\text{{{text}}}")
    with blaming(method.blamed):
        shown = (show.text(each) for each in method.in_question(name))
        key = keys.Key(
            text,
            kind,
            str(about.symbol),
            _variables(method, show, kind),
            _mistakes(method, name, show, text),
            tuple(each for each in shown if each != text),
            unit=str(about.unit),
            subject=about.subject,
            operations=cast(tuple[str, ...], about.operations),
            form=cast(tuple[str, ...], about.form),
            blocks=cast(tuple[str, ...], about.blocks),
        )
        return Result(key, label, method.display(name, show) or displayed(value, show))


def _declared(method: Method, name: str) -> answer:
    """The declaration, with all that varies settled for this problem."""
    about, number, get = next(row[1:] for row in method.candidates() if row[0] == name)

    def settled(field: Any) -> Any:
        field = field(method) if callable(field) else field
        return field.replace("#", number) if isinstance(field, str) else field

    return replace(
        about,
        label=settled(about.label),
        kind=settled(about.kind) or _kind_of(get()),
        symbol=settled(about.symbol) or name,
        unit=settled(about.unit),
        operations=settled(about.operations),
        form=settled(about.form),
        blocks=settled(about.blocks),
    )


def _kind_of(value: Any) -> str:
    match value:
        case str() | bool():
            return "choice"
        case [list() as row, *_]:
            return _kind_of(row[0])
        case list() | tuple():
            return "set"
        case TransferFunction():
            return "transfer-function"
        case Expansion():
            return "partial-fractions"
        case Signal() if value.variable == k:
            return "sequence"
    return "expression"


def _text(value: Any, show: Printer) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = value if isinstance(value, str) else show.text(value)
    if len(text) > LONGEST_ANSWER:
        raise Unworkable(TOO_LONG)
    return text


def _mistakes(method: Method, name: str, show: Printer, key: str) -> tuple[keys.Mistake, ...]:
    """Without those that print as the key does, or as an earlier one does."""
    found: dict[str, keys.Mistake] = {}
    # A wrong turn that runs past a limit is no reason to refuse the problem.
    with suppress(Unworkable):
        for mistake in method.mistakes(name):
            text = show.text(mistake.value)
            if text != key and len(text) <= LONGEST_ANSWER:
                found.setdefault(text, keys.Mistake(mistake.name, text, mistake.feedback))
    return tuple(found.values())


def _variables(method: Method, show: Printer, kind: str) -> tuple[str, ...]:
    own = dict(show.letters)
    names = {own.get(x, x) for source in method.reading.sources.values() for x in source.names}
    gains = (gain for source in method.reading.sources.values() for _, gain in source.parts)
    # A list of gains that are all numbers may be answered wrongly in z, and must then be read.
    in_gains = {x for gain in gains for x in names_in(gain) if kind == "set" or x not in ("z", "s")}
    return tuple(sorted(names - set("zskt") | in_gains))
