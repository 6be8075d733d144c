"""Ranges of one variable: inequalities, brackets, unions, and words such as "no K"."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise, permutations

from zgrade.notation import interval_algebra as algebra
from zgrade.notation import limits
from zgrade.notation.context import Context
from zgrade.notation.errors import ReadError
from zgrade.notation.greek import LETTER_NAMES
from zgrade.notation.interval_algebra import Pieces
from zgrade.notation.messages import SEVERAL
from zgrade.notation.source import BREAK, CLOSE, OPEN_BARS, OPEN_SET, Source
from zgrade.notation.tree import Infinity, Intervals, Negation, Node, Nothing
from zgrade.notation.walk import names_in, substitute

ReadValue = Callable[[Source, Context], Node]

_LONGEST = 1000
_MOST_RELATIONS = 24
_EXAMPLE = "Write a range like 0 < K < 2 or (0, 2), and 'none' if there is no such value."
_NAME = r"[^\W\d]\w*(?:\{\w+\})?"
_REALS = r"(?:R|(?:the )?reals?(?: numbers| line)?)"
_ENDLESS = r"(?:∞|inf|infty|infinity|oo)"
_NUMERAL = r"(?:-?[\d.]+(?:/[\d.]+)?)"
_STATE = r"(?:the )?(?:(?:closed[- ])?loop |system )?(?:it )?(?:is )?(?:asymptotically )?"
_REASON = r"(?:(?: ?[,;:(] ?| (?=because|since|as ))(?!.*\b(?:or|except|but|unless)\b)[^<>≤≥]*)?"
# What "no" or "all" may be said of. "No limit" and "no idea" mean something else.
_VALUES = (
    r"(?:(?:(?:values?|range) of )?(?:the )?(?:[^\W\d]\w?(?:_\w+|_\{\w+\})?|alpha|beta|gains?)"
    r"|values?|range|solutions?|numbers?|periods?)"
)
_NO_VALUE = re.compile(
    rf"(?:{_NAME} ?(?:=|∈|in|:) ?)?(?:none|never(?: stable)?|∅|[{{{OPEN_SET}(\[] ?[}}{CLOSE})\]]"
    r"|(?:the )?empty(?: set)?|dne|(?:does ?not|doesn'?t) exist|(?:im|not )possible"
    rf"|{_STATE}(?:always unstable|never stable|can ?not be stabili[sz]ed"
    rf"|(?:unstable|not stable) for (?:all|any|every)(?: {_VALUES})?)"
    rf"|(?:there (?:is|are) |{_STATE}stable for )?no (?:such |real |stabili[sz]ing |stable )*"
    rf"{_VALUES}(?: (?:exists?|works|stabili[sz]es|makes|gives|for which)[a-z -]*(?<!unstable))?)"
    + _REASON,
    re.IGNORECASE,
)
_ANY_VALUE = re.compile(
    rf"(?:{_STATE}stable )?(?:for )?(?:(?:all|any|every|∀)(?: ?(?:real )?{_VALUES}| reals?)?"
    rf"|always(?: stable)?|(?:{_NAME} ?(?:=|∈|in) ?)?{_REALS})",
    re.IGNORECASE,
)
_LEAD_IN = re.compile(
    r"(?!.*(?:unstable|instab|\bnot\b))(?:(?:so|thus|hence|therefore),? )?"
    rf"(?:[a-z ]{{3,40}}: ?|{_NAME} ?(?::|=(?=[^<>≤≥,;]*[<>≤≥])(?![<>])) ?"
    rf"|{_STATE}stable (?:for|if and only if|iff?|when(?:ever)?) |for stability,? |for |we need )?"
    r"(?:(?:all|any|every) (?!positive|negative))?",
    re.IGNORECASE,
)
_CLOSING = re.compile(
    r"(?: for (?:asymptotic )?stability| for the [a-z -]{4,20} to be stable| ?(?:=>|->|→) ?stable"
    r"| \((?:stable|approx\.?|approximately)\))?[ .;\n]{0,9}$",
    re.IGNORECASE,
)
_EXCEPT = re.compile(rf"(?:{_NAME} ?∈ ?)?R ?[\\∖-]? ?(?=[(\[{{{OPEN_SET}])")
_IN_SYMBOLS = (
    (r"\\cup\b|\|\||[∪⋃∨]|(?<=[)\[\]}\x0f]) ?(?:[Uu]|union) ?(?=[(\[\]{\x0e])", " or "),
    (r"\\cap\b|&&?|[∩⋂]|\bbut\b", " and "),
    (r"(?<=[\d)]) [Uv|] (?=-?[\w.]+ ?[<>≤≥])", " or "),
    (r"(?<=[\d)]) \^ (?=-?[\w.]+ ?[<>≤≥])", " and "),  # the caret that ∧ has become
    (rf"^(({_NAME}) ?[<>≤≥] ?{_NUMERAL}) (?=\2 ?[<>≤≥])", r"\1, "),
    (r"<=|=<|(?:is )?(?:(?:less|smaller) than or equal to|at most)", "≤"),
    (r">=|=>|(?:is )?(?:(?:greater|larger) than or equal to|at least)", "≥"),
    (r"!=|~=|<>|=/=", "≠"),
    (r"==", "="),
    (r"∉|\\notin", "∈R"),
    (r"\b(?:is |must be )?(?:(?:less|smaller) than|below)\b", "<"),
    (r"\b(?:is |must be )?(?:(?:greater|larger|more) than|above)\b", ">"),
    (rf"^(?:all |any |every )?positive (?:values of )?({_NAME})$", r"\1>0"),
    (rf"^(?:all |any |every )?negative (?:values of )?({_NAME})$", r"\1<0"),
    (rf"(?:is |lies |must be )?(?:strictly )?between ({_NUMERAL}) and ({_NUMERAL})", r"∈(\1; \2)"),
    (r"([<>≤≥] ?-?[\d./]+),(?=[\d./]+ ?[<>≤≥])", r"\1;"),  # no decimal comma
    (rf"({_NAME})( ?[<>≤≥] ?{_NUMERAL} (?:and|or) )(?=[<>≤≥])", r"\1\2\1"),
    (r"(?<=\w) (?:is |lies )?in\b|(?<=\w)(?: ?[ϵε∊]| e)(?= ?[(\[\]])", "∈"),
)
_BUILDER = re.compile(rf"[{{{OPEN_SET}] ?{_NAME}(?: ?∈ ?R)? ?[|:] ?(.*)[}}{CLOSE}]")
_OR = re.compile(r"[,;]? ?\bor\b", re.IGNORECASE)
_AND = re.compile(r"[,;]? ?\band\b", re.IGNORECASE)
_LISTED = re.compile(r"(?<!\d),|,(?!\d)|[;\n]")
_RELATION = re.compile(r"[<>≤≥=≠]")
_MEMBER = re.compile(rf"(?:({_NAME})? ?[∈=] ?)?([(\[\]])(.*)([)\[\]])", re.DOTALL)
_POINTS = re.compile(rf"(?:({_NAME}) ?[∈=] ?)?[{{{OPEN_SET}](.*)[}}{CLOSE}]")
_INFINITE = re.compile(rf"([-+]?) ?{_ENDLESS}", re.IGNORECASE)
_CONSTANTS = ("pi", "π", "e", "j")
_OPENING, _SHUTTING = "([{" + OPEN_SET + OPEN_BARS, ")]}" + CLOSE


def read_range(source: Source, context: Context, read_value: ReadValue) -> tuple[Node, ...]:
    """The plain reading, and then any other natural one. `read_value` reads each end."""
    if len(source.text) > _LONGEST:
        raise limits.too_large("This range has too many characters", _LONGEST)
    source = source.rewritten(rf"[{BREAK}$\t ]+", lambda gap: " " if gap[0].strip("$") else "")
    source = _stripped(source.rewritten(r" (?=_)|(?<=_) |(?<=_\{) | (?=\})", ""))
    source = source.rewritten(_CLOSING, "")
    if not source.text:
        raise ReadError(f"There is nothing to read. {_EXAMPLE}", 0)
    if _NO_VALUE.fullmatch(source.text):
        return (Nothing(),)
    if _ANY_VALUE.fullmatch(source.text):
        return (Intervals(context.variable or "x", (algebra.EVERYTHING,)),)
    lead_in = _LEAD_IN.match(source.text)
    source = source.part(lead_in.end() if lead_in else 0)
    for pattern, sign in _IN_SYMBOLS:
        source = source.rewritten(re.compile(pattern, re.IGNORECASE), sign)
    if builder := _BUILDER.fullmatch(source.text):
        source = source.part(*builder.span(1))
    if len(re.findall(r"[<>≤≥=≠,;]", source.text)) > _MOST_RELATIONS:
        raise limits.too_large("This has too many inequalities", _MOST_RELATIONS)
    readings = []
    for loose_and in (False, True):
        reader = _Reader(source, context, read_value, loose_and)
        pieces = reader.either(source)
        readings.append(Intervals(reader.variable, tuple(pieces)) if pieces else Nothing())
        if pieces:
            break
    return tuple(dict.fromkeys(readings))


class _Reader:
    """With `loose_and`, the "and" of `K < -1 and K > 2` joins two ranges."""

    def __init__(
        self, source: Source, context: Context, read_value: ReadValue, loose_and: bool
    ) -> None:
        self.variable = _variable_of(source.text, context)
        names = tuple(dict.fromkeys((*context.names, self.variable)))
        self._context = Context(names, free_names=context.free_names)
        self._read_value = read_value
        self._loose_and = loose_and

    def either(self, source: Source) -> Pieces:
        offers = [self._listed(part) for part in _split(source, _OR)]
        for one, other in permutations(offers, 2):
            if one and algebra.union(one + other) == other:  # one range, or else a wider one
                raise ReadError(SEVERAL, source.origins[0])
        return algebra.union(piece for offer in offers for piece in offer)

    def _listed(self, source: Source) -> Pieces:
        """A comma is "and" in `K > 0, K < 3`, and "or" in `K < -1, K > 2`."""
        return _joined([self._all(part) for part in _split(source, _LISTED)], loosely=True)

    def _all(self, source: Source) -> Pieces:
        return _joined([self._one(part) for part in _split(source, _AND)], self._loose_and)

    def _one(self, source: Source) -> Pieces:
        if rest := _EXCEPT.match(source.text):
            return algebra.complement(self._one(source.part(rest.end())))
        member, points = _MEMBER.fullmatch(source.text), _POINTS.fullmatch(source.text)
        if points and not _RELATION.search(points[2]):
            self._check_name(points[1], source)
            values = map(self._value, _split(source.part(*points.span(2)), re.compile("[,;]")))
            return algebra.union(algebra.between(value, value, True, True) for value in values)
        if member and not _RELATION.search(member[3]) and re.search(r"[,;]|\.\.", member[3]):
            self._check_name(member[1], source)
            return self._bracketed(source.part(*member.span(3)), member[2], member[4])
        if member and not member[1] and len(_split(source, _RELATION)) == 1:
            return self.either(source.part(*member.span(3)))
        return self._chain(source)

    def _check_name(self, name: str | None, source: Source) -> None:
        if name and _spelled_out(name).lower() != self.variable.lower():
            raise ReadError(f"Give the range of {self.variable}.", source.origins[0])

    def _bracketed(self, inside: Source, opening: str, closing: str) -> Pieces:
        for comma in (";", ", ", ",", r"\.\."):  # the first that leaves decimal commas whole
            if len(ends := _split(inside, re.compile(comma))) == 2:
                low, high = map(self._value, ends)
                if self.variable in names_in(low) | names_in(high):
                    break
                piece = algebra.between(low, high, opening == "[", closing == "]")
                return algebra.union([piece])
        raise ReadError(f"A range in brackets has two ends. {_EXAMPLE}", inside.origins[0])

    def _chain(self, source: Source) -> Pieces:
        signs = [source.text[match.start()] for match in _outside_brackets(source, _RELATION)]
        if not signs:
            raise ReadError(f"This is not a range. {_EXAMPLE}", source.origins[0])
        typed = _split(source, _RELATION, keep_empty=True)
        if len(signs) > 1 and signs[-1] == "=" and typed[-2].text != self.variable:
            signs, typed = signs[:-1], [*typed[:-2], typed[-1]]  # K < 2/0.836 = 2.39
        sides = list(map(self._value, typed))
        if set(signs) & set("<≤") and set(signs) & set(">≥"):
            problem = "The signs of one chain must point the same way. Join two ranges with 'or'."
            raise ReadError(problem, source.origins[0])
        found = []
        for sign, (left, right) in zip(signs, pairwise(sides), strict=True):
            pieces = algebra.solutions(left, sign, right, self.variable)
            if pieces is None:
                problem = f"Solve this for {self.variable}, so that it stands alone."
                raise ReadError(problem, source.origins[0])
            found.append(pieces)
        return reduce(algebra.intersection, found)

    def _value(self, source: Source) -> Node:
        if endless := _INFINITE.fullmatch(source.text):
            return Negation(Infinity()) if endless[1] == "-" else Infinity()
        if not source.text:
            raise ReadError(f"A value is missing here. {_EXAMPLE}", source.origins[0])
        if ":" in source.text:  # a label such as "Unstable:" must not be dropped
            raise ReadError(f"Give only the range asked for. {_EXAMPLE}", source.origins[0])
        if "≈" in source.text:  # K < 2/0.836 ≈ 2.39
            source = _stripped(source.part(source.text.rindex("≈") + 1))
        value = self._read_value(source, self._context)
        try:
            algebra.places(value)
        except ReadError as error:
            raise ReadError(error.message, source.origins[0]) from None
        return value


def with_values(tree: Node, values: dict[str, Node]) -> Node:
    """With values in place of names, which may change the order of the ends of a range."""
    filled = substitute(tree, values)
    if not isinstance(filled, Intervals):
        return filled
    pieces = algebra.union(filled.pieces)
    return replace(filled, pieces=tuple(pieces)) if pieces else Nothing()


def _joined(conditions: Sequence[Pieces], loosely: bool) -> Pieces:
    common = reduce(algebra.intersection, conditions)
    if common or not loosely:
        return common
    return algebra.union(piece for condition in conditions for piece in condition)


def _variable_of(text: str, context: Context) -> str:
    """The question's letter if it occurs; or else the name that stands alone, if it is new."""
    words = [_spelled_out(word) for word in re.findall(_NAME, text)]
    wanted = context.variable
    if wanted and wanted.lower() in (word.lower() for word in words if word not in context.names):
        return wanted
    if wanted and wanted in words:
        return wanted
    alone = (
        *re.findall(rf"[<>≤≥] ?({_NAME}) ?[<>≤≥]", text),
        *re.findall(rf"(?:^|[ ,(])({_NAME}) ?[<>≤≥=≠∈]", text),
        *re.findall(rf"[<>≤≥] ?({_NAME})(?:$|[ ,)])", text),
        *re.findall(rf"(?:abs\(|[|{OPEN_BARS}])[-+*/\d. ]*({_NAME})", text),
        *re.findall(r"(?<![^\W\d])[^\W\d](?![\w(])", text),  # any single letter
    )
    for name in map(_spelled_out, alone):
        is_parameter = bool(wanted) and (
            name in context.names or set(name) <= {*context.names, wanted}
        )
        if not (is_parameter or name in _CONSTANTS or _INFINITE.fullmatch(name)):
            return name
    return wanted or "x"


def _spelled_out(name: str) -> str:
    return "".join(LETTER_NAMES.get(letter, letter) for letter in name if letter not in "_{}")


def _outside_brackets(source: Source, pattern: re.Pattern[str]) -> Iterator[re.Match[str]]:
    # Brackets that face outwards, as in ]0, 2[, count as round ones.
    text = re.sub(r"(^|[ ∈=])\](?= ?[-+\w∞])", r"\1(", source.text)
    text = re.sub(r"(?<=[\w∞)])( ?)\[(?=$|[ ,;])", r"\1)", text)
    for match in pattern.finditer(text):
        before = text[: match.start()]
        if sum(map(before.count, _OPENING)) <= sum(map(before.count, _SHUTTING)):
            yield match


def _split(source: Source, pattern: re.Pattern[str], keep_empty: bool = False) -> list[Source]:
    cuts = [0, *(at for match in _outside_brackets(source, pattern) for at in match.span()), None]
    parts = [_stripped(source.part(cuts[i] or 0, cuts[i + 1])) for i in range(0, len(cuts), 2)]
    return parts if keep_empty else [part for part in parts if part.text] or parts[:1]


def _stripped(source: Source) -> Source:
    return source.part(len(source.text) - len(source.text.lstrip()), len(source.text.rstrip()))
