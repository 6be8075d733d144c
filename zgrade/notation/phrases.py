"""Answers in words, such as "does not exist", and the remarks that come with formulas."""

import re
from collections.abc import Iterator
from fractions import Fraction

from zgrade.notation.context import Context
from zgrade.notation.source import BREAK, CLOSE, OPEN_BARS, OPEN_SET, Edit, Source
from zgrade.notation.tree import Infinity, Negation, Node, Nothing

_INFINITE = r"(?:goes to |tends to |→ ?|-> ?)?[-+±]? ?(?:∞|(?:np\.)?inf|infty|infinity|infinite|oo)"
_ABSENT = (
    r"none|dne|d\.n\.e|nan|undefined|not defined|non-?existent|unbounded|unstable|divergent"
    r"|(?:does ?not|doesn'?t|do not|don'?t|not) ?"
    r"(?:exists?|converge|apply|applicable|settle)"
    rf"|diverges?(?: to {_INFINITE})?|oscillates|blows up"
    rf"|grows without bound|∄|\\nexists|{_INFINITE}"
    r"|no (?:final value|limit|steady[- ]state(?: value)?|finite (?:final )?(?:value|limit))"
    r"(?: exists)?"
)
_MAY_BE_ABSENT = re.compile("[novNOV∞∄∈≠]")  # each of those has one of these, and few formulas do
_EMPTY = (
    rf"none|∅|[{{{OPEN_SET}(\[] ?[}}{CLOSE})\]]|(?:the )?empty(?: set)?|emptyset|set\(\)"
    r"|(?:has )?no (?:finite )?(?:zeros?|zeroes|poles?|roots?)|dne|(?:do not|don'?t) exist"
)
# A subject may come before and a reason after, but no second answer.
_SUBJECT = (
    r"(?!.*\b(?:or|maybe|otherwise|else)\b)"
    r"(?:[^=:,;]{1,40}[=:] ?|(?:there (?:is|are)|it(?: is|'s)?|x ?[(\[][^ ]{1,8}[)\]](?: is)?"
    r"|(?:the )?(?:final value(?: theorem)?|fvt|limit|sequence|system|value|answer)(?: is)?"
    r"|(?:the )?(?:[a-z-]{2,12} ){0,2}(?:error|margin|constant|gain) is) "
    r"|[a-z]\w{0,4} ?(?:[(\[][knt][)\]] ?)?(?=→|->))?"
)
_REASON = (
    r"(?:(?: ?[,;:(-] ?| (?=because|since|as |due to))"
    r"(?:[a-z]{2,}[ )]|[a-z]{4,}|\|).*| ?= ?[^\W\d][\w{}()\[\]∞]{0,12})?"
)
_NOTHING = re.compile(rf"{_SUBJECT}(?:{_ABSENT}){_REASON}")
_NO_ITEMS = re.compile(rf"{_SUBJECT}(?:{_EMPTY}){_REASON}")
_ENDLESS = re.compile(
    rf"{_SUBJECT}(?:unbounded|divergent|diverges?|blows up|grows without bound"
    rf"|(?:diverges? to )?(?P<infinity>{_INFINITE})){_REASON}"
)
# An equation editor makes a Greek letter of the "xi" in "exist".
_UNSEEN = str.maketrans({**dict.fromkeys(BREAK + '$"'), "ξ": "xi", "∈": "in", "≠": "ne"})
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
_LIMIT = re.compile(
    rf",? (?:as|for|when)[ {BREAK}]{{1,3}}[knt] ?(?:→|->|goes to|tends to) ?"
    r"(?:∞|inf|infinity)\.?\s*$"
)
_MAY_HAVE_REMARK = re.compile("[ >≥]")
_IN_SYMBOLS = {
    r"(?:is )?greater than or equal to|(?:is )?at least": "≥",
    r"(?:is )?less than or equal to|(?:is )?at most": "≤",
    r"(?:is )?greater than": ">",
    r"(?:is )?less than": "<",
    r"(?:converges|tends|goes|is equal) to|approaches|settles (?:at|to)": "=",
    r"plus or minus": "±",
    r"(?:valid|holds|true) for": "for",
    r"positive (?:integers? )?[kn]": "k>0",
    r"non-?negative (?:integers? )?[kn]": "k≥0",
    r"etc|and so on": "…",
    r"row ?\d ?[:=]": " ",
}
_WORDING = re.compile(
    r"\b(?:" + "|".join(f"({words})" for words in _IN_SYMBOLS) + r")(?![a-z])", re.IGNORECASE
)
_ASIDES = re.compile(
    r" \((?:un|marginally )?stable\)|, ?z ?≠ ?[-\d./]+\.?$"
    r"|, ?dtype ?= ?[\w.]{1,20}(?=\))|// ?MatrixForm|^@\([a-z]\)"
)
_WHERE = re.compile(r"\b(?:np|numpy)\.where(?=\()")
_COLUMN = re.compile(r"\bcol(?:umn)? ?[(\[](?P<entries>.+,.+)[)\]] *$")
_ANGLED = re.compile(r"(?:^|(?<==)) *[<⟨](?P<entries>[^<>=]+,[^<>=]+)[>⟩] *$")
_POLAR = re.compile(r"/_|<(?= ?-?[\d.]+ ?(?:°|deg))")
_TIMED = re.compile(
    r"(?<![A-Za-z])[A-Za-z][(\[](?P<index>[kn] ?\*?([Th]) ?(?:([-+]) ?(\d*) ?\*?\2)?)[)\]]"
)
_CROSS = re.compile(r"(?<=[A-Za-z]\d) ?x ?(?=[A-Z]\d|\()|(?<=\d) x (?=\d)")
_TENS = re.compile(r"(?<=\d)(?:\*\^| E)(?=[-+]\d)")
_LOOSE_TENS = re.compile(
    r"(?<![\w.^])\d++(?:\.\d*+)?( ?EE? (?=[-+]?\d)| ?EE(?=-?\d)| [eE](?=\d)|e (?=\d))"
    r"(?=[-+]?\d{1,3}(?![\d.^]))"
)
_CHOOSE = re.compile(r"(?<![A-Za-z_])[Cc](?=\((?:[^(),;]|\([^()]*\))++[,;][^(),]++\)(?! ?=))")
_INFIX_CHOOSE = re.compile(
    r"(?:(?:\A|\{\})[\^_](?P<raised>\w|\{[\w+-]{1,9}\})"
    r"|(?<![\w.^])(?P<top>\d{1,4}|[kn]|\([kn] ?[-+] ?\d\)))"
    r" ?(?:C|nCr) ?_?(\{)?(?P<count>\d{1,3})(?(3)\})(?![\d.])"
)
_INDEXED_CHOOSE = re.compile(r" *C(?=.*_)[_^]\{?(\d{1,3})\}?[_^]\{?(\d{1,3})\}? *")
_ACCENTED = rf"\\(?:(?:wide)?(?:hat|tilde)|vec){BREAK} ?\{{(\w{{1,9}})\}}"
_INDEX = r"(?:_\S{1,6}?)?(?:[(\[]\w[)\]])? *"
_ACCENTED_LABEL = re.compile(rf"\A *{_ACCENTED}(?={_INDEX}=)|(?<==) *{_ACCENTED}(?={_INDEX}\Z)")
_RECURRING = re.compile(
    rf"(?<![\d.])(\d{{0,9}})\.(\d{{0,9}}){BREAK}overline{BREAK}\{{(\d{{1,9}})\}}"
)


def _says(pattern: re.Pattern[str], text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    return pattern.fullmatch(
        " ".join(text.replace("^{'}", "'").translate(_UNSEEN).lower().split()).rstrip(".!;")
    )


def says_nothing_exists(text: str) -> bool:
    return bool(_MAY_BE_ABSENT.search(text) and _says(_NOTHING, text))


def absent_value(text: str) -> Node:
    """What a text stands for that `says_nothing_exists`: infinity, if it says that much."""
    endless = _says(_ENDLESS, text)
    signed = (endless["infinity"] or "").replace("->", "") if endless else ""
    if not endless or "±" in signed:
        return Nothing()
    return Negation(Infinity()) if "-" in signed else Infinity()


def says_no_items(text: str) -> bool:
    return bool(_says(_NO_ITEMS, text))


def in_symbols(source: Source, context: Context) -> Source:
    """Words as signs, and without remarks that add nothing, such as a region of convergence."""
    for pattern in (_LEGEND, _REGION, _LIMIT) if _MAY_HAVE_REMARK.search(source.text) else ():
        if match := pattern.search(source.text, max(len(source.text) - 120, 0)):
            source = source.edited([(*match.span(), "")])
    if " " in source.text:
        signs = list(_IN_SYMBOLS.values())
        found = _WORDING.finditer(source.text)
        source = source.edited((*m.span(), signs[(m.lastindex or 1) - 1]) for m in found)
    for pattern, sign in ((_TENS, "E"), (_POLAR, "∠"), (_ASIDES, ""), (_WHERE, "piecewise")):
        source = source.rewritten(pattern, sign)
    if "\\" in source.text:
        source = source.rewritten(_ACCENTED_LABEL, lambda label: label[1] or label[2])
    if "overline" in source.text:
        source = source.edited((*m.span(), _fraction(m)) for m in _RECURRING.finditer(source.text))
    if context.expect == "matrix":
        source = source.rewritten(_COLUMN, lambda vector: f"[{vector['entries']}]'")
        source = source.rewritten(_ANGLED, lambda vector: f"[{vector['entries']}]")
    if context.expect == "equation":  # y(kT - 2T) is y(k - 2)
        source = source.edited(
            (*m.span("index"), f"k{m[3] or '+'}{m[4] or int(bool(m[3]))}".removesuffix("+0"))
            for m in _TIMED.finditer(source.text)
        )
    if _is_free("e", source, context):
        source = source.edited((*m.span(1), "E") for m in _LOOSE_TENS.finditer(source.text))
    if context.expect == "value" and _is_free("x", source, context):
        source = source.edited((*match.span(), "*") for match in _CROSS.finditer(source.text))
    if _is_free("C", source, context):
        source = source.edited(_binomials(source.text))
    return source


def _is_free(letter: str, source: Source, context: Context) -> bool:
    """Whether the letter is typed, and starts none of the problem's names."""
    typed = letter in source.text or letter.swapcase() in source.text
    return typed and not any(name[:1].lower() == letter.lower() for name in context.names)


def _binomials(text: str) -> Iterator[Edit]:
    """C(5,2), and 5C2 as on a calculator. In 2C1 + C2 the Cs are constants."""
    yield from ((*match.span(), f"{BREAK}binomial") for match in _CHOOSE.finditer(text))
    if indexed := _INDEXED_CHOOSE.fullmatch(text):
        smaller, larger = sorted(map(int, indexed.groups()))
        yield 0, len(text), f"binomial({larger}, {smaller})"
    matches = list(_INFIX_CHOOSE.finditer(text))
    for match in matches if len(matches) == text.count("C") else ():
        top, count = match["raised"] or match["top"], match["count"]
        if int(count) > 1 and (not top.isdigit() or int(top) > int(count)):
            yield *match.span(), f"{BREAK}binomial({top.strip('{}')}, {count})"


def _fraction(recurring: re.Match[str]) -> str:
    whole, places, cycle = recurring.groups()
    above = int(whole + places + cycle) - int("0" + whole + places)
    return f"({Fraction(above, (10 ** len(cycle) - 1) * 10 ** len(places))})"
