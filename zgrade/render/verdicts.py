"""How a verdict is put to the student who has just asked for it."""

from zgrade.equivalence.verdict import Status, Verdict
from zgrade.errors import InputError
from zgrade.formulas import parser
from zgrade.notation.latex import to_latex
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, parse

MARKS: dict[Status, str] = {
    "correct": "✓",
    "partial": "½",
    "incorrect": "✗",
    "blank": "–",
    "unreadable": "!",
    "review": "?",
}
_HEADLINES: dict[Status, str] = {
    "correct": "Correct",
    "partial": "Partly correct",
    "incorrect": "Incorrect",
    "blank": "Not answered",
    "unreadable": "Cannot be read",
    "review": "Not decided",
}
_SAID_BY_THE_HEADLINE = ("Correct.", "This is not right.", "No answer was given.")
_LONGEST_TYPESET = 3000  # characters


def headline(verdict: Verdict) -> str:
    if verdict.diagnosis == "follow-through":
        return "Follows from an earlier slip"
    return "Not marked here" if verdict.diagnosis == "manual" else _HEADLINES[verdict.status]


def explanation(verdict: Verdict) -> str:
    """What the feedback adds to the headline. May be empty."""
    text = verdict.feedback
    for sentence in _SAID_BY_THE_HEADLINE:
        text = text.removeprefix(sentence)
    return text.strip()


def reading_latex(read_as: str) -> str:
    """LaTeX for printed notation of any kind; empty for other text, such as a choice."""
    if len(read_as) > _LONGEST_TYPESET:
        return ""
    for expect in _shapes_of(read_as):
        try:
            tree = parse(read_as, Context(expect=expect))
            if to_text(tree) == read_as:
                latex = to_latex(tree)
                parser.parse(latex)
                return latex
        except InputError:
            continue
    return ""


def _shapes_of(read_as: str) -> tuple[str, ...]:
    if "<" in read_as or ">" in read_as:
        return ("interval",)
    return ("assignments", "equation", "interval") if "=" in read_as else ("value", "set")
