"""Which runs of letters in the givens are products, as `Js` and `aT` are, and which are names."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby

from zgrade.errors import InputError
from zgrade.notation.greek import LETTER_NAMES, LETTERS
from zgrade.notation.tokens import words_in
from zgrade.notation.vocabulary import is_command

Factors = tuple[tuple[str, tuple[str, ...]], ...]  # each word with its factors

# Names that a course writes without an underscore.
_CUSTOMARY = re.compile(
    r"K[pidvcmtefulrso]|k[pidvcmtefs]|T[idfsmcrnpvtwelou]|[RL][afm]|[JB][ml]|dt|eps"
    r"|(?:w|ω|omega)[ndsco]|(?:τ|tau)[idf]"
)
_FUNCTIONS = ("exp", "sqrt", "sinh", "cosh", "sin", "cos", "tan", "ln", "log")
_STAND_INS = {"k": "n", "z": "q"}
_SIGNALS = "ruexyvwm"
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
        self._signals = {w.text for f in words if f.is_equation for w in words[f] if w.called}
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
        if text in self._known or is_command(text) or len(text) == 1:
            return [_Piece(text)]
        if len(text) == 2 and text[0].isupper() and text[1] == variable and variable in word.beside:
            return [_Piece(text)]  # nobody writes T s s as Ts*s
        if variable == "s" and text in ("sTs", "Tss") and not self._explicit:
            return [_Piece(x) for x in re.findall("Ts|s", text)]
        if ending := self._ending(word, variable, formula):
            head = _Word(text.removesuffix(ending), False, False, False, "")
            return [*self._cut(head, variable, formula, strict), _Piece(ending)]
        if word.called and formula.is_equation and self._is_signal(text):
            return [_Piece(text)]
        pieces = []
        for letters, index in _RUN.findall(text):
            late = _after_subscript(letters, index, variable)
            run = self._spelled(letters, variable, strict, indexed=bool(index))
            run[-1] = replace(run[-1], text=run[-1].text + index.removesuffix(late))
            pieces += [*run, _Piece(late)] if late else run
        return pieces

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
        if self._explicit or (self._is_word(text) and last not in self._signals):
            return ""
        is_subscript = len(text) == 2 and text[0] in "yuxer" and last not in self._signals
        return last if last in self._signals or (last in _SIGNALS and not is_subscript) else ""

    def _is_signal(self, text: str) -> bool:
        return not text.endswith((*_FUNCTIONS, "delta", "δ"))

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


def _words(text: str) -> Iterator[_Word]:
    for word, before, after in words_in(text):
        power = re.match(r"\s*(?:\^|\*\*)\s*(\{?\d+\}?(?![\w.]))?", after)
        left = re.search(r"(?<![\w^/])(\w)(?:\s*\*\s*| +)$", before)
        right = re.match(r"(?:\s*\*\s*| +)(\w)\b", after)
        beside = "".join(found[1] for found in (left, right) if found)
        called = after.lstrip()[:1] in ("(", "[")
        yield _Word(word, called, bool(power), bool(power and not power[1]), beside)


def _after_subscript(letters: str, index: str, variable: str) -> str:
    """The s of `T_is`, but not that of `e_ss`."""
    is_split = re.fullmatch(rf"_[^\W\d_]{variable}", index) and (index != "_ss" or letters == "T")
    return variable if is_split else ""


@cache
def _fewest(letters: str, variable: str, known: frozenset[str]) -> tuple[str, ...]:
    """The letters as the fewest names, of which the variable is one by itself."""
    if not letters:
        return ()
    options = []
    for size in range(min(len(letters), _LONGEST_PIECE), 0, -1):
        name, rest = letters[:size], letters[size:]
        hides_variable = bool(variable) and variable in (name[0], name[-1])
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
