"""Text as tokens, with each pair of brackets gathered into one token."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from zgrade.notation import limits
from zgrade.notation import source as marks
from zgrade.notation.errors import ReadError
from zgrade.notation.greek import LETTER_NAMES
from zgrade.notation.source import BREAK, CLOSE, Source
from zgrade.notation.tree import Node, Number
from zgrade.notation.vocabulary import Vocabulary, split_word


@dataclass(slots=True)
class Token:
    """`kind` is number, atom, function, signal, unknown, a keyword, a symbol or a bracket."""

    kind: str
    text: str
    start: int  # in the typed text
    spaced: bool = False  # white space comes before it
    joined: bool = False  # it goes on the word of the token before
    node: Node | None = None  # of a number or an atom
    meaning: str = ""  # of a function or a signal
    others: tuple[Node, ...] = ()
    items: list["Token"] = field(default_factory=list)  # inside a bracket


Tokens = Sequence[Token]

_OPENERS = {
    "(": "(",
    "[": "[",
    "{": "{",
    marks.OPEN_SET: "set",
    marks.OPEN_MATRIX: "grid",
    marks.OPEN_CASES: "cases",
    marks.OPEN_BARS: "bars",
}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "set": "}"}
GROUPS = frozenset(_OPENERS.values())
WORDS = frozenset({"atom", "function", "signal", "unknown"})
OPERAND_STARTS = GROUPS | WORDS | {"number", "frac", "binom", "vulgar", "zero"}
OPERAND_ENDS = GROUPS | {"number", "atom", "unknown", "!", "°", "'", "zero"}
RELATIONS = frozenset({"=", "<", ">", "≤", "≥", "≠", "∈"})
_SYMBOLS = {
    **dict.fromkeys(("**", ".^", ".**"), "^"),
    **dict.fromkeys((".*", "@"), "*"),
    **dict.fromkeys((".'", ".T"), "'"),
    **dict.fromkeys(("==", ":="), "="),
    **dict.fromkeys(("!=", "<>", "=/="), "≠"),
    **dict.fromkeys(("->", "=>"), "→"),
    **dict.fromkeys(("+/-", "(+/-)", "(+-)"), "±"),
    **dict.fromkeys(("-/+",), "∓"),
    **dict.fromkeys(("~=", "=~", "~~"), "≈"),
    **{"./": "/", ">=": "≥", "<=": "≤", "=<": "≤", "&&": "and", "∀": "for"},
    **{marks.FRACTION: "frac", marks.BINOMIAL: "binom", marks.VULGAR: "vulgar"},
    **{marks.OVER: "over", marks.CHOOSE: "choose"},
}
_LETTER = "A-Za-z" + "".join(LETTER_NAMES)
_DIGITS = r"[0-9]+(?![0-9]|\.[0-9])"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.[0-9]+|\.[0-9]+|[0-9]+)"
    r"(?P<exponent>\.?[eE][-+]?[0-9]+(?![0-9]|\.[0-9]))?)"
    r"|(?P<skip>(?:np|numpy|sp|sympy|sym|scipy|[cM]?math|Math|linalg|special)\.(?=[A-Za-z]{2}|[eEI])"
    rf"|[{BREAK}$`\"]+|\{{\}}(?=\^)|&(?= *=))"
    rf"|(?P<word>[{_LETTER}](?:[{_LETTER}]|{_DIGITS}"
    rf"|{BREAK}*_(?:\{{[ {BREAK}]*[{_LETTER}0-9]+[ {BREAK}]*\}}|[0-9]+|[{_LETTER}]))*)"
    r"|(?P<dots>\.{2,}|…)"
    r"|(?P<symbol>\.T\b|"
    + "|".join(re.escape(s) for s in sorted(_SYMBOLS, key=len, reverse=True) if s != ".T")
    + r"|[^ \t~])|(?P<space>[ \t~]+)"
)
_CALLED = re.compile(rf"[ {BREAK}]*[(\[{{_]")
_INDEX = re.compile(rf"{BREAK}*_[{{ {BREAK}]*[kn](?![a-z]{{2}})")
_UNSEEN = str.maketrans("", "", " " + BREAK)


def tokenize(source: Source, vocabulary: Vocabulary) -> list[Token]:
    """The top-level tokens. Raises ReadError for brackets that do not pair up."""
    text, at, spaced = source.text, 0, False
    opened = [Token("", "", 0)]
    while match := _TOKEN.match(text, at):
        kind, start, at = match.lastgroup, source.origins[at], match.end()
        tokens = opened[-1].items
        if kind == "word":
            at = _add_word(match, Token("", "", start, spaced), tokens, vocabulary)
        elif kind == "number":
            at = _add_number(match, Token("number", "", start, spaced), tokens, vocabulary)
        elif kind == "symbol":
            _add_symbol(Token("", match.group(), start, spaced), opened)
        elif kind == "dots":
            tokens.append(Token("…", "...", start, spaced))
        spaced = kind == "space" or (spaced and kind == "skip")
    for group in opened[1:]:
        if group.kind not in ("{", "set") or not kinds_of(group.items) & RELATIONS:
            raise _unclosed(opened[-1])  # only a piecewise definition leaves its brace open
    return opened[0].items


def _unclosed(group: Token) -> ReadError:
    if group.text in _CLOSERS:
        mend = f"Add a '{_CLOSERS[group.text]}' where it should end."
        return ReadError(f"This '{group.text}' is never closed. {mend}", group.start)
    return ReadError(r"This is never closed. Add the matching \end or \right.", group.start)


def _add_symbol(token: Token, opened: list[Token]) -> None:
    symbol, inside = token.text, opened[-1]
    if symbol in ")]}" or symbol == CLOSE:
        if len(opened) == 1:
            problem = "This closing bracket has no opening one. Remove it, or add its partner."
            raise ReadError(problem, token.start)
        if symbol not in (CLOSE, _CLOSERS.get(inside.kind)):
            if inside.text not in _CLOSERS:
                raise _unclosed(inside)
            problem = f"This '{symbol}' does not match the '{inside.text}' before it."
            raise ReadError(f"{problem} Close that with '{_CLOSERS[inside.text]}'.", token.start)
        opened.pop()
        return
    token.kind = _OPENERS.get(symbol) or _SYMBOLS.get(symbol, symbol)
    inside.items.append(token)
    if symbol == "√":
        token.kind, token.meaning = "function", "sqrt"
    elif symbol in _OPENERS:
        opened.append(token)
        if len(opened) > limits.MAX_NESTING + 1:
            raise limits.too_large(
                "Brackets are nested too deeply", limits.MAX_NESTING, token.start
            )


def _add_number(match: re.Match[str], token: Token, tokens: list[Token], words: Vocabulary) -> int:
    """Returns where the number ends."""
    text, end = match.group(), match.end()
    if match["exponent"] and match["exponent"][0] in words.names and "." not in text:
        text, end = text[: -len(match["exponent"])], match.start("exponent")
    elif match.string[end : end + 1] == "." and text.isdigit():
        after = match.string[end + 1 : end + 2]
        end += after in " ,;)]\n+-"  # NumPy prints whole numbers as "1."
    token.text, token.node = text, number(text, token.start)
    tokens.append(token)
    return end


def number(text: str, position: int) -> Number:
    """The exact value of digits, with or without a point and an exponent."""
    mantissa, _, exponent = text.lower().partition("e")
    if len(text) > limits.MAX_DIGITS:
        raise limits.too_large("This number has too many digits", limits.MAX_DIGITS, position)
    if text.isdigit():
        return Number(Fraction(int(text)))
    if exponent and abs(int(exponent)) > limits.MAX_LITERAL_EXPONENT:
        what = "The exponent of this number is too large"
        raise limits.too_large(what, limits.MAX_LITERAL_EXPONENT, position)
    whole, _, places = mantissa.partition(".")
    shift = int(exponent or 0) - len(places)
    value = Fraction(int(whole + places) * 10 ** max(shift, 0), 10 ** max(-shift, 0))
    return Number(value, text if whole else "0" + text)


def _add_word(match: re.Match[str], place: Token, tokens: list[Token], words: Vocabulary) -> int:
    """Returns where the word ends: the k of δ_k or y_k is an index, and no part of a name."""
    word, end = match.group(), match.end()
    if len(word) > limits.MAX_WORD:
        raise limits.too_large("Too many letters in a row", limits.MAX_WORD, place.start)
    if "_" in word:
        index = _INDEX.search(word)
        if index and words.variable == "k":
            head = word[: index.start()]
            if split_word(words, head.translate(_UNSEEN), True)[-1].kind in ("function", "signal"):
                word, end = head, match.start() + index.start()
        word = word.translate(_UNSEEN)
    joined = False
    for piece in split_word(words, word, bool(_CALLED.match(match.string, end))):
        token = Token(piece.kind, piece.text, place.start, place.spaced and not joined, joined)
        token.node, token.meaning, token.others = piece.node, piece.meaning, piece.others
        if piece.kind == "digits":
            token.kind, token.node = "number", number(piece.text, place.start)
        tokens.append(token)
        joined = True
    return end


def kinds_of(tokens: Tokens) -> set[str]:
    return {token.kind for token in tokens}


def split(tokens: Tokens, separators: Collection[str]) -> list[list[Token]]:
    """The runs between separators, the empty ones too."""
    runs: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind in separators:
            runs.append([])
        else:
            runs[-1].append(token)
    return runs


def trimmed(tokens: Tokens, kinds: Collection[str]) -> list[Token]:
    """Without tokens of these kinds at either end."""
    kept = [i for i, token in enumerate(tokens) if token.kind not in kinds]
    return list(tokens[kept[0] : kept[-1] + 1]) if kept else []


def whole_number(token: Token) -> int | None:
    return int(token.text) if token.kind == "number" and token.text.isdigit() else None


def spelled(tokens: Tokens) -> str:
    """The tokens as plain text, for labels and messages."""
    parts = []
    for token in tokens:
        text = token.text if token.text.isprintable() else ""
        if token.kind in GROUPS:
            text = (text or "(") + spelled(token.items) + _CLOSERS.get(text, ")")
        parts.append(" " + text if token.spaced else text)
    return "".join(parts).strip()
