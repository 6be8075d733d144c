"""Answers in words: "does not exist", "no zeros", and a region of convergence."""

import re

from zgrade.notation.source import BREAK, CLOSE, OPEN_BARS, OPEN_SET, Source

_INFINITE = r"(?:goes to |tends to |→ ?|-> ?)?[-+±]? ?(?:∞|inf|infty|infinity|infinite|oo)"
_ABSENT = (
    r"none|dne|d\.n\.e|nan|undefined|not defined|non-?existent|unbounded|unstable|divergent"
    r"|(?:does ?not|doesn'?t|do not|don'?t|not) ?(?:exists?|converge|apply|settle)"
    rf"|diverges?(?: to {_INFINITE})?|oscillates|blows up|grows without bound|∄|nexists|{_INFINITE}"
    r"|no (?:final value|limit|steady[- ]state(?: value)?|finite (?:final )?(?:value|limit))"
    r"(?: exists)?"
)
_EMPTY = (
    rf"none|∅|[{{{OPEN_SET}(\[] ?[}}{CLOSE})\]]|(?:the )?empty(?: set)?|emptyset|set\(\)"
    r"|(?:has )?no (?:finite )?(?:zeros?|zeroes|poles?|roots?)|dne|(?:do not|don'?t) exist"
)
# A subject may come before and a reason after, but no second answer.
_SUBJECT = (
    r"(?!.*\b(?:or|maybe|otherwise|else)\b)"
    r"(?:[^=:,;]{1,40}[=:] ?|(?:there (?:is|are)|it(?: is|'s)?|x ?[(\[][^ ]{1,8}[)\]](?: is)?"
    r"|(?:the )?(?:final value(?: theorem)?|fvt|limit|sequence|system|value|answer)(?: is)?) "
    r"|x ?[(\[][kn][)\]] ?(?=→|->))?"
)
_REASON = (
    r"(?:(?: ?[,;:(-] ?| (?=because|since|as |due to))"
    r"(?:[a-z]{2,}[ )]|[a-z]{4,}|\|).*)?"
)
_NOTHING = re.compile(rf"{_SUBJECT}(?:{_ABSENT}){_REASON}")
_NO_ITEMS = re.compile(rf"{_SUBJECT}(?:{_EMPTY}){_REASON}")
_UNSEEN = str.maketrans("", "", BREAK + '$"')
_LONGEST = 200
_BAR = f"[|{OPEN_BARS}{CLOSE}]"
_REGION = re.compile(
    rf"[,;(\s{BREAK}](?:(?:for|with|and|if|ROC|roc|RoC)[:=\s{BREAK}]{{1,4}}){{0,2}}"
    rf"(?:{_BAR} ?[zZ] ?{_BAR}|abs\(z\)) ?[>≥][^,;=<>]{{1,40}}$"
)
_LEGEND = re.compile(
    r"[,;( ](?:where|with) \S{1,12} (?:is|=|being|denotes) (?:the |a )?"
    r"(?:(?:unit|discrete|kronecker|heaviside|dirac)[ -])*(?:step|impulse|delta|pulse|sample)"
    r"(?: function| sequence)?\)?\.?\s*$",
    re.IGNORECASE,
)


def _says(pattern: re.Pattern[str], text: str) -> bool:
    if len(text) > _LONGEST:
        return False
    return bool(pattern.fullmatch(" ".join(text.translate(_UNSEEN).lower().split()).rstrip(".!;")))


def says_nothing_exists(text: str) -> bool:
    return _says(_NOTHING, text)


def says_no_items(text: str) -> bool:
    return _says(_NO_ITEMS, text)


def without_remarks(source: Source) -> Source:
    """A causal signal's region of convergence adds nothing, nor does saying what u stands for."""
    for pattern in (_LEGEND, _REGION):
        if match := pattern.search(source.text, max(len(source.text) - 120, 0)):
            source = source.edited([(*match.span(), "")])
    return source
