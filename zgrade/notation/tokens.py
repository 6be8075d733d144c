"""Text as tokens, with each pair of brackets gathered into one token."""

import re
from collections.abc import Collection, Iterator, Sequence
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
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BARE_FUNCTIONS = (["function"], ["function", "^"], ["function", "_"])
GROUPS = frozenset(_OPENERS.values())
WORDS = frozenset({"atom", "function", "signal", "unknown"})
OPERAND_STARTS = GROUPS | WORDS | {"number", "frac", "binom", "vulgar", "zero"}
OPERAND_ENDS = GROUPS | {"number", "atom", "unknown", "!", "°", "'", "zero"}
RELATIONS = frozenset({"=", "<", ">", "≤", "≥", "≠", "∈"})
MARKS = RELATIONS | {"for", "otherwise", "even", "odd", "≈"}  # of a range or a case
_SYMBOLS = {
    **dict.fromkeys(("**", ".^", ".**"), "^"),
    **dict.fromkeys((".*", "@"), "*"),
    **dict.fromkeys((".'", ".T"), "'"),
    **dict.fromkeys(("==", ":=", "=:"), "="),
    **dict.fromkeys(("!=", "<>", "=/="), "≠"),
    **dict.fromkeys(("->", "=>"), "→"),
    **dict.fromkeys(("+/-", "(+/-)", "(+-)"), "±"),
    **dict.fromkeys(("~=", "=~", "~~"), "≈"),
    **{"./": "/", ">=": "≥", "<=": "≤", "=<": "≤", "&&": "and", "-/+": "∓", "∀": "for"},
    **{marks.FRACTION: "frac", marks.BINOMIAL: "binom", marks.VULGAR: "vulgar"},
    **{marks.OVER: "over", marks.CHOOSE: "choose", "¦": "choose", "■8": "■"},
}
_LETTER = "A-Za-z" + "".join(LETTER_NAMES)
_DIGITS = r"[0-9]+(?![0-9]|\.[0-9])"
_TOKEN = re.compile(
    r"(?P<sign>[-+*/^,](?![*/>]))"  # the commonest symbols, where they start no longer one
    r"|(?P<opener>\((?!\+))|(?P<closer>[)\]])"
    r"|(?P<number>(?:[0-9]*\.[0-9]+|[0-9]+(?:\.(?=[eE][-+]?[0-9]+(?![0-9.])))?)"
    r"(?P<exponent>[eE][-+]?[0-9]+(?![0-9]|\.[0-9]))?)"
    r"|(?P<skip>(?:np|numpy|sp|sympy|sym|scipy|[cM]?math|Math|linalg|special)\.(?=[A-Za-z]{2}|[eEI])"
    rf"|[{BREAK}$`\"]+|\{{\}}(?=\^)|&(?= *=)|(?<![\w)])%(?=(?:pi|[eij])\b))"
    rf"|(?P<word>[{_LETTER}](?:[{_LETTER}]|{_DIGITS}"
    rf"|{BREAK}*_(?:\{{[ {BREAK}]*[{_LETTER}0-9]+[ {BREAK}]*\}}|[0-9]+|[{_LETTER}]))*)"
    r"|(?P<dots>\.{2,}|…)"
    r"|(?P<symbol>\.T\b|"
    + "|".join(re.escape(s) for s in sorted(_SYMBOLS, key=len, reverse=True) if s != ".T")
    + r"|[^ \t~])|(?P<space>[ \t~]+)"
)
_CALLED = re.compile(rf"[ {BREAK}]*[(\[{{_]")
_INDEX = re.compile(rf"{BREAK}*_[{{ {BREAK}]*[kn](?![a-z]{{2}})")
_LOGARITHM = re.compile(rf"(?<=log){BREAK}*_")
_TIMES = re.compile(r"[xX](?:(?P<ten> ?(?=10 ?(?:\^|\*\*)))|(?= ?[0-9]| \())")
_SMALL_VALUES = {str(value): Fraction(value) for value in range(100)}
_UNSEEN = str.maketrans("", "", " " + BREAK)


def tokenize(source: Source, vocabulary: Vocabulary) -> list[Token]:
    """The top-level tokens. Raises ReadError for brackets that do not pair up."""
    text, origins, at, spaced = source.text, source.origins, 0, False
    opened = [Token("", "", 0)]
    while match := _TOKEN.match(text, at):
        kind, typed, start, at = match.lastgroup, match[0], origins[at], match.end()
        tokens = opened[-1].items
        if kind == "sign":
            tokens.append(Token(typed, typed, start, spaced))
        elif kind == "number":
            at = _add_number(match, Token("number", typed, start, spaced), tokens, vocabulary)
        elif kind == "closer" or (kind == "symbol" and typed in ("}", CLOSE)):
            _close(typed, start, opened)
        elif kind in ("opener", "symbol"):
            _add_symbol(Token("", typed, start, spaced), opened)
        elif kind == "word" and typed[0] in "xX" and _is_times(match, tokens, vocabulary):
            tokens.append(Token("*", "x", start, spaced))
            at = match.start() + 1
        elif kind == "word":
            at = _add_word(match, start, spaced, tokens, vocabulary)
        elif kind == "dots":
            tokens.append(Token("…", "...", start, spaced))
        spaced = kind == "space" or (spaced and kind == "skip")
    for group in opened[1:]:
        if group.kind not in ("{", "set") or not kinds_of(group.items) & RELATIONS:
            raise _unclosed(opened[-1])  # only a piecewise definition leaves its brace open
    return opened[0].items


def words_in(text: str) -> Iterator[tuple[str, str, str]]:
    """Each run of letters in a plain text, with what stands before it and after it."""
    for match in _TOKEN.finditer(text):
        if match.lastgroup == "word":
            before, after = text[: match.start()], text[match.end() :]
            word = match.group().translate(_UNSEEN)
            yield word, before.replace(BREAK, " "), after.replace(BREAK, " ")


def _is_times(word: re.Match[str], tokens: Tokens, words: Vocabulary) -> bool:
    """The x of 1.5x10^3, and of 3 x 2^k where x can be neither a name nor a multiplicity."""
    match = _TIMES.match(word.string, word.start())
    if not match or not tokens or tokens[-1].kind not in OPERAND_ENDS - {"unknown"}:
        return False
    if words.author or any(name.startswith("x") for name in words.folded):
        return False
    is_plain = not words.context.free_names and words.context.expect in ("value", "matrix")
    return is_plain or match["ten"] is not None


def _unclosed(group: Token) -> ReadError:
    if group.text in _CLOSERS:
        mend = f"Add a '{_CLOSERS[group.text]}' where it should end."
        return ReadError(f"This '{group.text}' is never closed. {mend}", group.start)
    return ReadError(r"This is never closed. Add the matching \end or \right.", group.start)


def _add_symbol(token: Token, opened: list[Token]) -> None:
    symbol, inside = token.text, opened[-1]
    token.kind = _OPENERS.get(symbol) or _SYMBOLS.get(symbol, symbol)
    if symbol == "√":
        token.kind, token.meaning = "function", "sqrt"
    elif symbol == "(" and inside.items and inside.items[-1].kind == "■":  # Word's ■(1&2@3&4)
        token.kind = "grid"
        inside.items.pop()
    elif symbol == "@" and inside.kind == "grid":
        token.kind = "\n"
    inside.items.append(token)
    if symbol in _OPENERS:
        opened.append(token)
        if len(opened) > limits.MAX_NESTING + 1:
            raise limits.too_large(
                "Brackets are nested too deeply", limits.MAX_NESTING, token.start
            )


def _close(symbol: str, position: int, opened: list[Token]) -> None:
    group = opened.pop()
    if not opened:
        problem = "This closing bracket has no opening one. Remove it, or add its partner."
        raise ReadError(problem, position)
    closer = "}" if group.kind == "set" else _CLOSERS.get(group.text)
    if symbol not in (CLOSE, closer):
        if group.text not in _CLOSERS:
            raise _unclosed(group)
        problem = f"This '{symbol}' does not match the '{group.text}' before it."
        raise ReadError(f"{problem} Close that with '{closer}'.", position)
    if (
        group.kind == "{"
        and len(group.items) < 4
        and [t.kind for t in group.items[:2]] in _BARE_FUNCTIONS
    ):
        opened[-1].items[-1:] = group.items  # MathType writes {\cos^2}(x)


def _add_number(match: re.Match[str], token: Token, tokens: list[Token], words: Vocabulary) -> int:
    """Returns where the number ends."""
    text, end = token.text, match.end()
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
    if text in _SMALL_VALUES:
        return Number(_SMALL_VALUES[text])  # a node of its own, as numbers are told apart by `id`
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


def _add_word(
    match: re.Match[str], start: int, spaced: bool, tokens: list[Token], words: Vocabulary
) -> int:
    """Returns where the word ends."""
    word = match.group()
    if len(word) > limits.MAX_WORD:
        raise limits.too_large("Too many letters in a row", limits.MAX_WORD, start)
    if "_" in word:
        word = _before_index(word, words)
    end = match.start() + len(word)
    called, joined = bool(_CALLED.match(match.string, end)), False
    for piece in split_word(words, word.translate(_UNSEEN) if "_" in word else word, called):
        kind, node = piece.kind, piece.node
        if kind == "digits":
            kind, node = "number", number(piece.text, start)
        tokens.append(
            Token(kind, piece.text, start, spaced, joined, node, piece.meaning, piece.others)
        )
        spaced, joined = False, True
    return end


def _before_index(word: str, words: Vocabulary) -> str:
    """The k of δ_k and y_k, and the 2 of log_2, are no part of a name."""
    index = _LOGARITHM.search(word) or (words.variable == "k" and _INDEX.search(word))
    if not index:
        return word
    head = word[: index.start()]
    last = split_word(words, head.translate(_UNSEEN), True)[-1]
    return head if last.kind in ("function", "signal") else word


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
    start, end = 0, len(tokens)
    while start < end and tokens[start].kind in kinds:
        start += 1
    while start < end and tokens[end - 1].kind in kinds:
        end -= 1
    return list(tokens[start:end])


def whole_number(token: Token) -> int | None:
    return int(token.text) if token.kind == "number" and token.text.isdigit() else None


def flattened(tokens: Tokens) -> Iterator[Token]:
    """Those inside brackets too."""
    pending = list(reversed(tokens))
    while pending:
        token = pending.pop()
        yield token
        pending += reversed(token.items)


def spelled(tokens: Tokens) -> str:
    """The tokens as plain text, for labels and messages."""
    parts = []
    for token in tokens:
        text = token.text if token.text.isprintable() else ""
        if token.kind in GROUPS:
            text = (text or "(") + spelled(token.items) + _CLOSERS.get(text, ")")
        parts.append(" " + text if token.spaced else text)
    return "".join(parts).strip()
