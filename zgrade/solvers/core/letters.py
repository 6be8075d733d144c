"""Which runs of letters in the givens are products, as `Js` and `aT` are, and which are names."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

from zgrade.errors import InputError
from zgrade.notation.greek import LETTER_NAMES, LETTERS
from zgrade.notation.limits import MAX_WORD
from zgrade.notation.tokens import words_in
from zgrade.notation.vocabulary import is_command

Factors = tuple[tuple[str, tuple[str, ...]], ...]  # each word with its factors

# Names that a course writes without an underscore.
_CUSTOMARY = re.compile(
    r"K[pidvcmtefulrso]|k[pidvcmtefs]|T[idfsmcrnpvtwelou]|[RL][afm]|[JB][ml]|dt|eps"
    r"|(?:w|ω|omega)[ndsco]|(?:τ|tau)[idf]"
)
_FUNCTIONS = ("exp", "sqrt", "sinh", "cosh", "sin", "cos", "tan", "ln", "log")
ARC = re.compile("[aA](?:sin|cos)")
_STAND_INS = {"k": "n", "z": "q"}
_SIGNALS = "ruexy"
# Before the letter of a signal, each of these is a coefficient: ay(k), a1y(k), Kpe(k), K_ie(k).
_COEFFICIENT = re.compile(
    rf"[abcK]{{1,2}}\d*|[abcdA-Z]\d+|[A-Za-z]_\{{?\w\}}?|{_CUSTOMARY.pattern}"
    rf"|(?:{'|'.join([*LETTERS, *LETTER_NAMES])})\d*"
)
# A bracket that holds an index, as those of y(kT+T) and y[0] do, and that of K(1+a) does not.
_INDEX = re.compile(
    r"\s*[(\[](?:[-+\s]*\d+\s*[)\]]|(?:[^()\[\]]*[-+*\d\s])?\(?\s*[knt](?![a-gi-z(\[]))"
)
_RUN = re.compile(r"([^\W\d_]+)(\d*(?:_\{\w+\}|_\d+|_[^\W\d_]+\d*)*)")
_SIDE_BY_SIDE = re.compile(r"\)\s*[\w(]|(?<![\w.])[\d.]+\s*(?![eE][-+]?\d)(?:[^\W\d]|\()|\w +\w")
_LONGEST_PIECE = 12


@dataclass(frozen=True, slots=True)
class Formula:
    """A text in plain characters, and the letters that may be its variable, best first."""

    text: str
    variables: str = ""
    is_equation: bool = False  # a word before a bracket may end in the name of a signal


@dataclass(frozen=True, slots=True)
class _Word:
    text: str
    called: bool  # a bracket follows
    raised: bool  # a power follows
    exponential: bool  # and that power is no plain number, so a closing e is Euler's
    beside: str  # the single letters that it is multiplied by, on either side
    indexed: bool = False  # that bracket holds an index
    weighs: bool = False  # a sample of a signal follows
    argument: str = ""  # what the bracket after it holds, up to any inner one


@dataclass(frozen=True, slots=True)
class _Piece:
    text: str
    loose: bool = False  # a letter that may be a part of its neighbour's name


class Letters:
    """The letters of one problem. What stands alone in one given explains the words of another."""

    def __init__(
        self, formulas: Sequence[Formula], known: Collection[str] = (), period: str = ""
    ) -> None:
        """`known` are names that stay whole. `period` is what the sampling period is called."""
        self._known, self._period = {*known, period} - {""}, period
        words = {formula: list(_words(formula.text)) for formula in formulas}
        self._words = words
        self._signals = Counter(
            word.text for f in words if f.is_equation for word in words[f] if word.indexed
        )
        # One who writes every * means a name by any run of letters.
        self._explicit = any("*" in formula.text for formula in formulas) and not any(
            map(self._leaves_out_a_star, formulas)
        )
        self._alone: set[str] = set(self._known)
        for _ in range(2):  # a letter split off in the first round stands alone in the second
            pieces = (self._runs(word, f) for f in words for word in words[f])
            self._alone |= {run[0].text for runs in pieces for run in runs if len(run) == 1}

    def variable(self, formula: Formula) -> str:
        """The first of its possible variables that it uses, or else the first of them."""
        letter = self._typed_variable(formula)
        return next((x for x, other in _STAND_INS.items() if other == letter), letter)

    def factors(self, formula: Formula) -> Factors:
        """Raises InputError, with both readings, for a word that may be either."""
        found = {}
        for word in self._words[formula]:
            runs = self._runs(word, formula, strict=True)
            if len(runs) > 1:
                found[word.text] = tuple("".join(piece.text for piece in run) for run in runs)
        return tuple(found.items())

    def gain_factors(self, formula: Formula) -> Factors:
        """In a graph a word is a name, unless it holds the variable, Euler's e or drawn names."""
        found = {}
        for word in self._words[formula]:
            names = tuple("".join(x.text for x in run) for run in self._runs(word, formula))
            holds = formula.variables in names or (word.exponential and names[-1] == "e")
            if len(names) > 1 and (holds or set(names) <= self._known):
                found[word.text] = names
        return tuple(found.items())

    def _typed_variable(self, formula: Formula) -> str:
        letters = "".join(x + _STAND_INS.get(x, "") for x in formula.variables)
        # In a sequence that may also be given by its transform, q is a constant.
        for letter in "kzn" if formula.variables == "kz" else letters:
            for word in self._words[formula]:
                if letter in word.text and _Piece(letter) in self._cut(word, letter, formula):
                    return letter
        return formula.variables[:1]

    def _leaves_out_a_star(self, formula: Formula) -> bool:
        calls = (word for word in self._words[formula] if word.called)
        bracketed = not formula.is_equation and any(not is_command(word.text) for word in calls)
        return bracketed or bool(_SIDE_BY_SIDE.search(formula.text))

    def _runs(self, word: _Word, formula: Formula, strict: bool = False) -> list[list[_Piece]]:
        """The factors of a word, each as the pieces that make its name."""
        pieces = self._cut(word, self._typed_variable(formula), formula, strict)
        runs: list[list[_Piece]] = []
        for loose, group in groupby(pieces, lambda piece: piece.loose):
            letters = list(group)
            if not loose or all(piece.text in self._alone for piece in letters):
                runs += ([piece] for piece in letters)
            elif self._explicit and len(letters) == len(pieces):
                runs.append(letters)
            else:
                raised = word.raised and letters[-1] is pieces[-1]
                runs += self._subscripted(letters, raised, strict)
        return runs

    def _subscripted(self, letters: list[_Piece], raised: bool, strict: bool) -> list[list[_Piece]]:
        """A capital takes one small letter as its subscript, where that changes no value."""
        runs: list[list[_Piece]] = []
        for piece in letters:
            last = runs[-1] if runs else []
            if len(last) != 1 or not (last[0].text.isupper() and piece.text[0].islower()):
                runs.append([piece])
                continue
            pair = (last[0].text, piece.text)
            if strict and (self._alone & set(pair) or (raised and piece is letters[-1])):
                raise _either(pair, f"{pair[0]}_{pair[1]}")
            last.append(piece)
        return runs

    def _cut(
        self, word: _Word, variable: str, formula: Formula, strict: bool = False
    ) -> list[_Piece]:
        text = word.text
        if ARC.fullmatch(text) and self._is_amplitude(word, variable, strict):
            return [_Piece(text[0]), _Piece(text[1:])]
        if text in self._known or is_command(text) or not 1 < len(text) <= MAX_WORD:
            return [_Piece(text)]
        if len(text) == 2 and text[0].isupper() and text[1] == variable and variable in word.beside:
            return [_Piece(text)]  # nobody writes T s s as Ts*s
        if variable == "s" and text in ("sTs", "Tss") and not self._explicit:
            return [_Piece(x) for x in re.findall("Ts|s", text)]
        if ending := self._ending(word, variable, formula):
            head = _Word(text.removesuffix(ending), False, False, False, "", weighs=word.indexed)
            return [*self._cut(head, variable, formula, strict), _Piece(ending)]
        if formula.is_equation:
            is_gain = _CUSTOMARY.fullmatch(text) or (word.weighs and re.fullmatch("k[^hT]", text))
            if is_gain and not set(text) <= self._known:
                return [_Piece(text)]
            if word.indexed and not text.endswith((*_FUNCTIONS, "delta", "δ")):
                return [_Piece(text)]
            variable = "" if word.weighs else variable  # a coefficient is constant
        pieces = []
        for letters, index in _RUN.findall(text):
            late = _after_subscript(letters, index, variable)
            run = self._spelled(letters, variable, strict, indexed=bool(index))
            run[-1] = replace(run[-1], text=run[-1].text + index.removesuffix(late))
            pieces += [*run, _Piece(late)] if late else run
        return pieces

    def _is_amplitude(self, word: _Word, variable: str, strict: bool) -> bool:
        """Whether `asin` is a times a sine. No given has the arcsine of its variable."""
        letter, wave = word.text[0], word.text[1:]
        if letter == "A" or (variable and variable in word.argument):
            return True
        if strict and letter in self._alone and not self._explicit:
            raise InputError(
                f"{word.text} may be an inverse function or a product; write arc{wave} for the "
                f"function, or a*{wave} for the product"
            )
        return False

    def _ending(self, word: _Word, variable: str, formula: Formula) -> str:
        """The e of `Ke^(-s)`, the u of `ku(k)`, or the signal of `ay(k-1)`."""
        text, last = word.text, word.text[-1]
        if text[-2] == "_":
            return ""
        if word.exponential and last == "e":
            return "" if self._is_word(text) and self._explicit else last
        if not word.called:
            return ""
        if not formula.is_equation:
            return last if last == "u" and variable in "ktn" and text not in LETTERS else ""
        return self._signal_in(text) if word.indexed else ""

    def _signal_in(self, text: str) -> str:
        """The signal that ends a word; nothing if all of it is a name, as `ref` and `yr` are."""
        for start in range(1, len(text)):
            head, rest = text[:start], text[start:]
            is_signal = rest in self._signals or re.fullmatch(rf"[{_SIGNALS}]\d?", rest)
            drawn = set(_fewest(head, "", frozenset(self._known))) <= self._known
            if is_signal and (drawn or head == "k" or _COEFFICIENT.fullmatch(head)):
                return rest
        head, last = text[:-1], text[-1]
        if self._explicit or not last.isalpha() or (self._is_word(text) and len(text) > 3):
            return ""
        if last in self._signals or (_COEFFICIENT.fullmatch(head) and not re.search("[ckn]", text)):
            return last
        # The letter before a signal may be a part of its name: dx(k+1) = 0.5dx(k) + du(k).
        repeated = (x[:-1] for x, n in self._signals.items() if n > 1 and x[0].islower())
        is_name = re.fullmatch("[A-Za-z][a-z]+", head) or head in (*_SIGNALS, *repeated)
        return last if last in _SIGNALS and not is_name else ""

    def _is_word(self, letters: str) -> bool:
        """As `gain` is, and `akT` is not."""
        shaped = re.fullmatch(r"[A-Za-z][a-z]{2,}", letters) and not _CUSTOMARY.fullmatch(
            letters[:-1]
        )
        return bool(shaped and (self._explicit or re.search(r".[aeiouy]", letters)))

    def _spelled(self, letters: str, variable: str, strict: bool, indexed: bool) -> list[_Piece]:
        names = _fewest(letters, variable, frozenset(self._known))
        singles = [x for x in names if len(x) == 1 and x.isascii() and x not in (variable, "j")]
        at_edge = variable in (names[0], "" if indexed else names[-1]) and bool(variable)
        twice = names.count(variable) > 1 and not set(names) <= {variable}
        wordy = len(singles) > 1 and self._is_word(letters) and not set(singles) <= self._alone
        if twice or (wordy and not (at_edge and len(letters) == 3)):
            if strict and (at_edge or twice) and not self._explicit:
                raise _either(names, f"{letters[0]}_{letters[1:]}")
            return [_Piece(letters)]
        pieces = []
        for i, name in enumerate(names):
            after = names[i + 1] if i + 1 < len(names) else ""
            is_period = name in ("T", self._period) and not (after in singles and after.islower())
            is_last = indexed and not after
            loose = (name in singles and not is_period) or (is_last and len(name) == 1)
            pieces.append(_Piece(name, loose))
        return pieces


def graph_variables(gains: Sequence[str], variables: str) -> str:
    """Those that some gain plainly uses, or else all. So Ts is a name in a graph in z."""
    uses = r"(?<![^\W\d])(?:{0}(?!\w))|(?<!_){0}\s*\^\W*-"
    return "".join(x for x in variables if re.search(uses.format(x), ";".join(gains))) or variables


def gain_formulas(gains: Sequence[str], variables: str) -> list[Formula]:
    """Each gain of a graph, with the one letter that may split off from its words."""
    used = graph_variables(gains, variables)
    return [
        Formula(gain, next((x for x in used if re.search(f"{x}(?![a-z])", gain)), used[-1]))
        for gain in gains
    ]


def _words(text: str) -> Iterator[_Word]:
    for word, before, after in words_in(text):
        power = re.match(r"\s*(?:\^|\*\*)\s*(\{?\d+\}?(?![\w.]))?", after)
        left = re.search(r"(?<![\w^/])(\w)(?:\s*\*\s*| +)$", before)
        right = re.match(r"(?:\s*\*\s*| +)(\w)\b", after)
        beside = "".join(found[1] for found in (left, right) if found)
        called = after.lstrip()[:1] in ("(", "[")
        sample = re.match(r"\s*\*?\s*([^\W\d]\w*)(?=[(\[])", after)
        weighs = bool(sample and sample[1] != "u" and not is_command(sample[1]))
        exponential, indexed = bool(power and not power[1]), bool(_INDEX.match(after))
        argument = re.split(r"[()]", after)[1] if called and "(" in after else ""
        yield _Word(word, called, bool(power), exponential, beside, indexed, weighs, argument)


def before_brackets(text: str, factors: Factors) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """An equation's signals, and the constants that multiply a bracket, as K does in K(1 + a)."""
    words = (word for word in _words(text) if word.called)
    lasts = [(dict(factors).get(word.text, (word.text,))[-1], word.indexed) for word in words]
    signals = tuple(name for name, indexed in lasts if indexed and not is_command(name))
    others = (name for name, _ in lasts if name not in (*signals, "u") and not is_command(name))
    return signals, tuple(LETTER_NAMES.get(x, x) for x in others if x not in ("δ", "π"))


def _after_subscript(letters: str, index: str, variable: str) -> str:
    """The s of `T_is`, but not that of `e_ss`."""
    is_split = re.fullmatch(rf"_[^\W\d_]{variable}", index) and (index != "_ss" or letters == "T")
    return variable if is_split else ""


@lru_cache(maxsize=4096)
def _fewest(letters: str, variable: str, known: frozenset[str]) -> tuple[str, ...]:
    """The letters as the fewest names, of which the variable is one by itself."""
    if not letters:
        return ()
    options = []
    for size in range(min(len(letters), _LONGEST_PIECE), 0, -1):
        name, rest = letters[:size], letters[size:]
        hides_variable = name != "eps" and bool(variable) and variable in (name[0], name[-1])
        # Where drawn letters spell it, Kp is K times p.
        customary = _CUSTOMARY.fullmatch(name) and not hides_variable and not set(name) <= known
        applied = name in _FUNCTIONS and (not rest or variable in rest or rest[0] in LETTER_NAMES)
        if size == 1 or name in known or name in LETTERS or customary or applied:
            options.append((name, *_fewest(rest, variable, known)))
    return min(options, key=lambda names: (len(names), "i" in names))


def _either(factors: Sequence[str], name: str) -> InputError:
    return InputError(
        f"{''.join(factors)} may be one name or a product; write {name} for the name, "
        f"or {'*'.join(factors)} for the product"
    )
