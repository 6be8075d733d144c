"""What words mean, and how a run of letters such as `G1G2` or `kcos` falls into them."""

import re
from dataclasses import dataclass
from functools import lru_cache

from zgrade.notation.context import Context
from zgrade.notation.greek import LETTER_NAMES, LETTERS
from zgrade.notation.tree import FUNCTIONS, Constant, Name, Node


def _spellings(table: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in table.items() for word in words.split()}


_ALWAYS_CALLED = (
    "u",
    "delta",
    "binomial",
    "factorial",
    "re",
    "im",
    "arg",
    "conjugate",
    "floor",
    "ceiling",
    "sign",
)
# These may go without brackets, as in `cos 2k`.
_OPEN_FUNCTIONS = {
    **{name: name for name in FUNCTIONS if name not in _ALWAYS_CALLED},
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"ar{name}": f"a{name}" for name in ("sinh", "cosh", "tanh")},
    **_spellings({"ln": "ln loge", "log2": "log2", "csc": "cosec", "cot": "cotan", "cbrt": "cbrt"}),
    **_spellings({"acot": "acot arccot", "asec": "asec arcsec", "acsc": "acsc arccsc"}),
    **_spellings({"atan": "arctg", "atan2": "arctan2", "csch": "cosech"}),
}
# These count only as a whole word before a bracket.
_CALLED_FUNCTIONS = _spellings(
    {
        "u": "step heaviside heavyside unitstep ustep heavisidetheta stepfun",
        "delta": "dirac diracdelta impulse unitimpulse imp kroneckerdelta kronecker kron "
        "krondelta discretedelta",
        "binomial": "binomial binom nchoosek comb ncr choose combin",
        "factorial": "factorial fact",
        "abs": "fabs absolute",
        "re": "re real realpart",
        "im": "im imag imagpart",
        "arg": "arg carg",
        "conjugate": "conjugate conj overline",
        "ceiling": "ceiling ceil",
        "sign": "sign sgn signum",
        "sqrt": "sqr",
        "tan": "tg",
        "cot": "ctg cotg",
        "sin": "sen",
        "log10": "lg",
        "power": "pow power",
        "root": "root nthroot surd",
        "ratio": "rational fraction",
        "radians": "radians deg2rad",
        "same": "integer float double sym vpa",
        "matrix": "matrix array mat asarray matrixform immutablematrix immutabledensematrix "
        "mutabledensematrix",
        "eye": "eye identity identitymatrix",
        "diag": "diag diagonalmatrix",
        "inverse": "inv inverse",
        **{name: name for name in ("sind", "cosd", "tand", "cis", "complex", "piecewise")},
        **{name: name for name in ("zeros", "ones", "transpose")},
        **{name: name for name in ("floor", "max", "min", "mod", "ramp", "tf", "zpk")},
    }
)
KEYWORDS = _spellings(
    {
        "for": "for if when whenever where",
        "otherwise": "otherwise else elsewhere ow",
        "noun": "pole poles zeros zeroes root roots eigenvalue eigenvalues",
        "filler": "the so thus hence therefore then approx approximately about both",
        "is": "is are equals",
        "all": "all every any",
        "multiplicity": "multiplicity mult multiplicities order",
        "count": "single simple double twice repeated triple thrice quadruple",
        "°": "deg degree degrees degs",
        "unit": "rad rads radian radians seconds samples",
        "∈": "in",
        "∠": "angle",
        "∞": "inf infinity",
        "or": "or maybe",
        "scaled": "db hz khz ms percent",
        **{
            word: word
            for word in ("and", "at", "with", "of", "times", "choose", "even", "odd", "zero")
        },
    }
)
# Functions that the tree lacks. As names they would silently turn into factors.
_NOT_READ = re.compile("round|det|erf|sinc|sum|symsum|diff|int|integrate|lim|limit")
_AUTHORS_KEYWORDS = ("for", "if", "otherwise", "else", "even", "odd", "and", "deg")
_STEPS = ("H", "theta", "sigma", "epsilon", "mu", "u0")
_BUILT_IN = {
    *_OPEN_FUNCTIONS,
    *_CALLED_FUNCTIONS,
    *_STEPS,
    "us",
    "delta",
    "delta0",
    "pi",
    "deg",
    "for",
}
_LONGEST_PIECE = 20
_UNKNOWN = 3.0  # the cost of a letter that the problem does not have
_ENDLESS = float("inf")
_CHUNK = re.compile(r"([^\W\d_A-Za-z]|[A-Za-z]+)\d*(_\{\w+\}|_\d+|_[A-Za-z]+\d*)*|\d+")
_PART = re.compile(r"_\{(\w+)\}|_(\d+|.)|(\d+|.)")


@dataclass(frozen=True, slots=True)
class Piece:
    """One meaningful part of a word. `kind` is the kind of its token."""

    kind: str  # atom, function, signal, digits, unknown or a keyword
    text: str
    meaning: str = ""  # of a function or signal; "word" for a new name that may be prose
    node: Node | None = None
    others: tuple[Node, ...] = ()  # what else an atom could mean
    cost: float = 1.0  # a word is split the cheapest way


@dataclass(frozen=True, slots=True)
class _Word:
    """The letters with Greek spelled out, where they may be cut, and where subscripts start."""

    letters: str
    cuts: tuple[int, ...]
    subscripts: frozenset[int]
    called: bool  # a bracket follows


def _flattened(word: str, called: bool) -> _Word:
    letters, cuts, subscripts = "", [], set()
    for match in _PART.finditer(word):
        if match[3]:
            cuts.append(len(letters))
        else:
            subscripts.add(len(letters))
        letters += "".join(LETTER_NAMES.get(c, c) for c in match[match.lastindex or 0])
    return _Word(letters, (*cuts, len(letters)), frozenset(subscripts), called)


class Vocabulary:
    """The meanings of words in one context. An author's words are taken more literally."""

    def __init__(self, context: Context, author: bool, typed: frozenset[str]) -> None:
        self.context = context
        self.author = author
        self.variable = context.variable or ("k" if context.expect == "equation" else "")
        known = [*context.names, *filter(None, [self.variable])]
        self.names = {name.replace("_", ""): name for name in known}
        self.folded: dict[str, list[str]] = {}
        for spelling, name in () if author else self.names.items():
            self.folded.setdefault(spelling.lower(), []).append(name)
        self.aliases = self._aliases(typed)
        self.factors = dict(context.factors or ())
        self.spellings = _BUILT_IN | {
            w.lower() for w in (*self.names, *self.aliases, *context.signals)
        }

    def _aliases(self, typed: frozenset[str]) -> dict[str, str]:
        """`typed` holds the letters in the text: beside a T, an h is something else."""
        aliases = {}
        stand_in = {"k": "n", "z": "q"}.get(self.variable)
        if stand_in and not (self.author and self.variable in typed):
            aliases[stand_in] = self.variable
        if self.author:
            return aliases
        if stand_in:
            aliases[stand_in.upper()] = self.variable
        for period, other in ("Th", "hT"):
            if period in self.names and other.lower() not in self.folded:
                if period not in typed:
                    aliases[other] = period
                if "s" not in self.names:
                    aliases["Ts"] = period
        for name, other in (("omega", "w"), ("w", "omega")):
            if name in self.names:
                aliases[other] = name
        return aliases

    def split(self, word: str, called: bool) -> tuple[Piece, ...]:
        """The pieces of a word; `called` says that a bracket or an index follows."""
        if word in self.factors:
            *first, last = self.factors[word]
            pieces = tuple(piece for factor in first for piece in self._split(factor, False))
            return pieces + self._split(last, called)
        return self._split(word, called)

    def _split(self, word: str, called: bool) -> tuple[Piece, ...]:
        flat = _flattened(word, called)
        if flat.letters in self.names and flat.letters not in self.context.signals:
            return (Piece("atom", flat.letters, node=Name(self.names[flat.letters])),)
        whole = self._whole(flat)
        pieces = self._cheapest(flat, free=False)
        spelled_in_names = pieces and all(isinstance(piece.node, Name) for piece in pieces)
        if whole and not spelled_in_names:
            return (whole,)
        if pieces:
            return pieces
        if self.context.free_names:
            return self._with_new_names(word, flat)
        return self._with_new_signal(flat) or (Piece("unknown", flat.letters),)

    def _whole(self, word: _Word) -> Piece | None:
        """A meaning that only a complete word has."""
        text, lower = word.letters, word.letters.lower()
        if lower in self.folded or (word.subscripts and lower not in _CALLED_FUNCTIONS):
            return None
        is_noun = lower in KEYWORDS and self.context.expect == "set"
        if word.called and lower in _CALLED_FUNCTIONS and not is_noun:
            return Piece("function", text, _CALLED_FUNCTIONS[lower])
        if word.called and lower == "gamma" and self._has_gamma_function():
            return Piece("function", text, "gamma")
        if word.called and _NOT_READ.fullmatch(lower):
            return Piece("unknown", text)
        if word.called and lower == "frac":
            return Piece("frac", text)
        is_keyword = text in _AUTHORS_KEYWORDS if self.author else lower in KEYWORDS
        return Piece(KEYWORDS[lower], text) if is_keyword else None

    def _has_gamma_function(self) -> bool:
        """Elsewhere gamma(z - 1) is a product, and Γ(T) a label."""
        return self.context.expect == "value" and not (self.author and self.variable)

    def _cheapest(self, word: _Word, free: bool) -> tuple[Piece, ...]:
        best: dict[int, tuple[float, tuple[Piece, ...]]] = {0: (0.0, ())}
        for i, start in enumerate(word.cuts):
            if start not in best:
                continue
            spent, before = best[start]
            for end in word.cuts[i + 1 : i + 1 + _LONGEST_PIECE]:
                text = word.letters[start:end].lower()
                may_be_known = text in self.spellings or len(text) == 1 or text.isdigit()
                piece = self._known(word, start, end, before) if may_be_known else None
                if piece is None and free:
                    piece = self._new_letter(word, start, word.cuts[i + 1], end)
                if piece and spent + piece.cost < best.get(end, (_ENDLESS,))[0]:
                    best[end] = spent + piece.cost, (*before, piece)
        return best.get(len(word.letters), (0.0, ()))[1]

    def _known(self, word: _Word, start: int, end: int, before: tuple[Piece, ...]) -> Piece | None:
        text = word.letters[start:end]
        last = end == len(word.letters)
        if last and word.called and (signal := self._signal(text)):
            return signal
        if text in self.names:
            return Piece("atom", text, node=Name(self.names[text]), cost=0.99)
        if text.isdigit():
            is_step = text == "1" and last and word.called and self.variable == "k"
            is_number = before and (
                self._takes(before[-1], text) or (is_step and before[-1].text in "kn")
            )
            return Piece("digits", text) if is_number else None
        if last and word.called and (function := self._short_function(text, start == 0)):
            return Piece("function", text, function, cost=1.05)
        if any(start < position < end for position in word.subscripts):
            return self._variable(text)
        whole = last and start == 0
        if self.author and not whole and text in ("e", "i", "j"):
            return None
        return self._built_in(text, word.called and last, whole) or self._variable(text)

    def _takes(self, piece: Piece, digits: str) -> bool:
        """Whether digits after this piece are a number (j3, cos2k, z2), and not part of a name."""
        if not isinstance(piece.node, Name):
            return not self.author or piece.kind == "function"
        if self.author or digits == "1":
            return False
        return piece.node.name == self.variable or not self.context.free_names

    def _signal(self, text: str) -> Piece | None:
        for signal in self.context.signals:
            folds = not self.author and text not in self.names and text.lower() == signal.lower()
            if text == signal or (folds and text not in self.context.signals):
                return Piece("signal", text, signal, cost=0.9)
        if self.context.expect != "equation" or len(text) > 1 or text in self.names:
            return None
        if text in self.aliases or (text == "u" and self.author and self.context.signals):
            return None
        return Piece("signal", text, text, cost=1.02)

    def _short_function(self, text: str, alone: bool) -> str:
        """The step, the impulse and the like, under spellings that could also be names."""
        if text in ("u", "delta"):
            return text
        if self.author or text.lower() in self.folded or (len(text) == 2 and text[0] in self.names):
            return ""
        if text in ("U", "us") or text.lower() == "delta":
            return "u" if text[0] in "uU" else "delta"
        if self.variable in ("k", "t"):
            if text in _STEPS:
                return "u"
            if text in ("d", "delta0"):
                return "delta"
        if alone and not self.context.free_names:
            return {"C": "binomial", "S": "same"}.get(text, "")
        return ""

    def _built_in(self, text: str, called: bool, whole: bool) -> Piece | None:
        lower = text.lower()
        if lower in _OPEN_FUNCTIONS and (text == lower or called or not self.author):
            return Piece("function", text, _OPEN_FUNCTIONS[lower])
        exact = text == lower
        if lower in ("e", "i", "j", "pi") and (exact or not (self.author or lower in self.folded)):
            node = Constant("pi" if lower == "pi" else "e" if lower == "e" else "j")
            others = tuple(map(Name, self.folded.get(lower, ())))
            return Piece("atom", text, node=node, others=others, cost=1.1)
        if text in ("deg", "for") and not self.author:
            return Piece(KEYWORDS[text], text, cost=3.5)
        if text in _CALLED_FUNCTIONS and called and len(text) > 3 and not whole:
            return Piece("function", text, _CALLED_FUNCTIONS[text])
        return None

    def _variable(self, text: str) -> Piece | None:
        """A name of the problem under an alias or in another letter case."""
        folded = self.folded.get(text.lower(), [])
        if text in self.aliases:
            others = tuple(map(Name, folded))
            return Piece("atom", text, node=Name(self.aliases[text]), others=others, cost=1.2)
        if len(folded) == 1:
            return Piece("atom", text, node=Name(folded[0]), cost=1.2)
        return None

    def _new_letter(self, word: _Word, start: int, second: int, end: int) -> Piece | None:
        """An unknown letter, which ends at `second`, with its digits or subscript."""
        text = word.letters[start:end]
        stem = text.rstrip("0123456789")
        if not stem or (second < start + len(stem) and stem not in LETTERS):
            return None
        return None if word.letters[end : end + 1].isdigit() else self._new_name(text, _UNKNOWN)

    def _new_name(self, text: str, cost: float) -> Piece:
        is_taken = text.lower() in _OPEN_FUNCTIONS or text in ("pi", *_AUTHORS_KEYWORDS)
        name = f"{text[0]}_{text[1:]}" if is_taken else text  # p_i is not pi
        is_word = not self.author and len(text) > 2 and text.isalpha() and cost != _UNKNOWN
        return Piece("atom", text, "word" if is_word else "", Name(name), cost=cost)

    def _with_new_names(self, word: str, flat: _Word) -> tuple[Piece, ...]:
        """Students' `ab` is a*b, but three unknown letters make one name. An author's is `ab`."""
        chunks = [match.group() for match in _CHUNK.finditer(word)]
        if len(chunks) > 1 and self.author:
            *first, last = chunks
            pieces = [piece for chunk in first for piece in self.split(chunk, False)]
            return (*pieces, *self.split(last, flat.called))
        if not self.author:
            letters = self._cheapest(flat, free=True)
            if letters and sum(p.cost == _UNKNOWN and p.text.isalpha() for p in letters) < 3:
                return letters
        return self._with_new_signal(flat) or (self._new_name(flat.letters, 1.0),)

    def _with_new_signal(self, word: _Word) -> tuple[Piece, ...]:
        if word.called and self.context.expect == "equation":
            return (Piece("signal", word.letters, word.letters),)
        return ()


def is_command(name: str) -> bool:
    """Whether a backslash before this word, as in LaTeX, changes nothing."""
    return name.lower() in _BUILT_IN


@lru_cache(maxsize=256)
def vocabulary_for(context: Context, author: bool, typed: frozenset[str]) -> Vocabulary:
    return Vocabulary(context, author, typed)


@lru_cache(maxsize=4096)
def split_word(vocabulary: Vocabulary, word: str, called: bool) -> tuple[Piece, ...]:
    return vocabulary.split(word, called)
