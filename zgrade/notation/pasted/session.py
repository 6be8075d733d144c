"""Pasted output without its prompts and captions, and with its displays written in line."""

import re

from zgrade.notation.context import Context
from zgrade.notation.pasted.arrays import with_listed_arrays
from zgrade.notation.pasted.drawings import in_one_line
from zgrade.notation.pasted.reprs import without_constructors
from zgrade.notation.pasted.tables import with_bracketed_tables
from zgrade.notation.pasted.transfer_matrices import with_joined_channels
from zgrade.notation.source import Source

# Most answers have none of these, and need no further look.
_MAY_BE_PASTED = re.compile(
    r"[\n\[<>:─]|---|  |[A-Z][a-z]+\(|[a-z]\d+d?\(|Eq|ans|num|sym|mpty|dt|\.[tsz]"
)
_PROMPT = r"(?:>>>?|octave:\d{1,4}>|In ?\[\d{1,4}\]:)"
_COMMAND = re.compile(rf"^ {{0,9}}{_PROMPT}.*(?:\n+\.\.\. .*)*", re.MULTILINE)
_COMMAND_IN_LINE = re.compile(rf"\A *{_PROMPT}.{{1,200}}?  (?=\w+ =  )")
_BARE_PROMPT = re.compile(rf"^ {{0,9}}{_PROMPT}|{_PROMPT} *$", re.MULTILINE)
_PERIOD = r"(?:unspecified|True|None|-?[\d.]+(?:e-?\d+)?(?: (?:seconds?|s)\b)?)"
# A box for one line turns line breaks into spaces, so a caption is known by its words alone.
_CAPTION = re.compile(
    rf"Sampl(?:e|ing) time: {_PERIOD}"
    r"|(?:Discrete|Continuous)-time (?:transfer function|(?:zero/pole/gain |state-space )?model)\.?"
    r"|Static gain\.|Model Properties|Diagonal Matrix|Zero/pole/gain:"
    r"|Transfer function(?::| '\w{1,30}' from input '\w{1,30}' to output \.\.\.(?!(?s:.*)(?:y2:"
    r"|Transfer)))"
    r"|<(?:TransferFunction|StateSpace|LinearICSystem)>: \S+"
    r"|(?:Inputs|Outputs|States) \(\d+\): \[(?:'[^'\n]{1,30}'(?:, )?)*\]"
    rf"|(?<![^\s~])(?<!,\n)(?<!, )dt = {_PERIOD}(?=[\s$]|\Z)"
    r"|Out ?\[\d{1,4}\]:|(?<== )\(sym(?: \d+\*\d+ matrix)?\)|\b[A-Za-z]\w{0,30}\.(?=[a-d] =\s)"
    r'|From input "[^"\n]{1,30}" to output "[^"\n]{1,30}":(?!(?s:.*)From)|^Name: .*'
    r"|(?<==)\s++(?:single|logical)(?=\s+-?\d)",
    re.MULTILINE,
)
_ONLY_OUTPUT = re.compile(r"(?<![^\s])y1:(?= )")
_MODEL_NAME = re.compile(r"\s*\w{1,30} =\s+(?=[Aa] =\s)")

_ROW = r"(\[[^][]*\]|-?[\d.]+)"
_COEFFICIENTS = re.compile(rf"\A\s*+num\w* ?= *{_ROW}[\s,;]++den\w* ?= *{_ROW}[\s;]*\Z")
_EMPTY = re.compile(
    r"\d[*x]\d empty \w+ (?:matrix|\w+ vector)|\[\]\(\dx\d\)|Empty matrix: \d-by-\d"
)
_BREAK_AFTER_NAME = re.compile(r"= *+\n\s*")


def as_typed(source: Source, context: Context) -> Source:
    """The same text, if it is not a program's output."""
    if not _MAY_BE_PASTED.search(source.text):
        return source
    source = _without_commands(source)
    plain = _blanked(source, _CAPTION)
    if plain is not source and "y2:" not in plain.text:
        plain = _blanked(plain, _ONLY_OUTPUT)
    if not plain.text.strip():
        return source
    if context.expect == "assignments" and (name := _MODEL_NAME.match(plain.text)):
        plain = plain.edited([(*name.span(), "")])
    plain = with_listed_arrays(without_constructors(plain, context), context)
    plain = with_bracketed_tables(plain, context)
    if context.variable in ("z", "s"):
        plain = plain.rewritten(_COEFFICIENTS, r"tf(\1, \2)")
    if context.expect == "set":
        plain = plain.rewritten(_BREAK_AFTER_NAME, "= ").rewritten(_EMPTY, "[]")
    return in_one_line(with_joined_channels(plain))


def _without_commands(source: Source) -> Source:
    """What was typed at a prompt counts only if no output came with it."""
    output = _blanked(_blanked(source, _COMMAND_IN_LINE), _COMMAND)
    return _blanked(output if output.text.strip() else source, _BARE_PROMPT)


def _blanked(source: Source, pattern: re.Pattern[str]) -> Source:
    """Spaces in the place of each match, so that a drawing keeps its columns."""
    return source.edited((*m.span(), " " * len(m[0])) for m in pattern.finditer(source.text))
