"""A transfer function that must also be written as a sum of simple fractions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from flint import acb, acb_poly

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.comparison import DIFFERENT, Outcome
from zgrade.equivalence.engine.evaluation import Moves
from zgrade.equivalence.engine.limits import OutsideForm, precision
from zgrade.equivalence.engine.sample_points import positive_point
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.forms.rational import Ratio, as_ratio, normal_forms
from zgrade.equivalence.kinds.attempt import Finding
from zgrade.equivalence.kinds.entries import Entries

_Form = Literal["expanded", "begun", "untouched"]
_SAME_ROOT = 1e-9
_MOST_TERMS = 400


@dataclass(frozen=True, slots=True)
class _Term:
    """z^lift * (a polynomial of degree `rise`) / denominator, with the denominator monic."""

    lift: int
    rise: int
    denominator: tuple[complex, ...]
    order: int  # the degree of the one factor that the denominator is a power of; 0 if none

    @property
    def degree(self) -> int:
        return len(self.denominator) - 1

    def is_plain(self) -> bool:
        """A polynomial, A/z^m, A/(z - p)^m or (A*z + B)/quadratic^m."""
        if not self.degree:
            return self.lift >= 0 or not self.rise
        return self.lift >= 0 and self.lift + self.rise < self.order

    def is_lifted(self, most: int) -> bool:
        """A plain fraction times z, or up to z^most, as in the tables of z-transforms."""
        return 1 <= self.lift <= most and self.rise < self.order

    def has_denominator_of(self, other: "_Term") -> bool:
        return self.degree == other.degree and _agree(self.denominator, other.denominator)


class PartialFractions(Entries):
    _form: _Form = "expanded"

    def decide(self) -> Outcome:
        outcome = self.compare_values()
        if outcome.result == "different":
            return outcome
        forms = {self._form_of(pair, outcome.moves) for pair in self.pairs}
        if forms == {"expanded"}:
            return outcome
        self._form = "begun" if "begun" in forms else "untouched"
        return DIFFERENT

    def explain(self) -> Finding:
        if self._form == "begun":
            message = (
                "It has the right value, but a term can still be split into simpler fractions."
            )
            return Finding("form", message)
        if self._form == "untouched":
            message = "It has the right value, but has not been expanded into partial fractions."
            return Finding("typed-back", message)
        return super().explain()

    def _lacks_only_digits(self, wrong: Sequence[int]) -> bool:
        """The question typed back earns nothing, however few its digits."""
        expanded = all(self._form_of(pair, {}) == "expanded" for pair in self.pairs)
        return expanded and super()._lacks_only_digits(wrong)

    def _form_of(self, pair: Pair, moves: Moves) -> _Form:
        if pair.answer == pair.key:
            return "expanded"
        with precision(self.comparison([pair]).bits):
            try:
                answer, key = (self._terms(slot, moves) for slot in pair)
            except OutsideForm:  # a dead time: all that can be told is whether there are terms
                answer_count, key_count = (len(self._summands(slot)) for slot in pair)
                return "expanded" if answer_count >= key_count else "untouched"
        if len(answer) == 1 and len(key) > 1:
            return "untouched"
        simple = _simple_terms(answer, key)
        if all(simple):
            return "expanded"
        return "begun" if _is_progress(answer, simple, key) else "untouched"

    def _terms(self, root: int, moves: Moves) -> list[_Term]:
        program, slots = self.program, self._summands(root)
        point = positive_point(program.names_in([pair.key for pair in self.pairs] + slots), 0)
        values = normal_forms(program, slots, self.expected.context.variable, point).moved(moves)
        return [term for slot in slots if (term := _term(as_ratio(values[slot])))]

    def _summands(self, slot: int) -> list[int]:
        """The terms, up to sign, with any factor in front of a bracket taken inside."""
        program = self.program
        code, operands = program.operations[slot][:2]
        if not self._varies(slot):
            return [slot]
        if code in ("add", "negate"):
            return [term for operand in operands for term in self._summands(operand)]
        if code in ("multiply", "divide"):
            for place, operand in enumerate(operands[: 1 if code == "divide" else None]):
                inner = self._summands(operand) if self._has_fraction(operand) else []
                if 1 < len(inner) <= _MOST_TERMS:
                    before, after = operands[:place], operands[place + 1 :]
                    if not any(self._is_sum(other) for other in before + after):
                        return [program.apply(code, *before, term, *after) for term in inner]
        return [slot]

    def _varies(self, slot: int) -> bool:
        return self.expected.context.variable in self.program.operations[slot].names

    def _parts(self, slot: int) -> list[tuple[str, tuple[int, ...]]]:
        varying = filter(self._varies, self.program.needed([slot]))
        return [self.program.operations[part][:2] for part in varying]

    def _is_sum(self, slot: int) -> bool:
        return any(code == "add" for code, _ in self._parts(slot))

    def _has_fraction(self, slot: int) -> bool:
        return any(
            (code == "divide" and self._varies(operands[1]))
            or (code == "power" and self.program.operations[operands[1]].code == "negate")
            for code, operands in self._parts(slot)
        )


def _simple_terms(answer: Sequence[_Term], key: Sequence[_Term]) -> list[bool]:
    """Which terms are fully expanded: in the plain style, the key's, or one that suits tables."""
    fractions = [term for term in answer if term.degree]
    # 1/(1 - p*z^-1)^m has z^m on top. That is an expansion only if it has split as much as the key.
    tabular = all(term.is_lifted(term.degree) for term in fractions)
    if tabular and _variety(answer) >= _variety(key):
        return [bool(term.degree) or term.is_plain() for term in answer]
    lifted = any(term.degree and term.is_lifted(1) and not term.is_plain() for term in key)

    def is_like_the_key(term: _Term) -> bool:
        return len(key) > 1 and any(
            term.has_denominator_of(model)
            and min(model.lift, 0) <= term.lift
            and term.lift + term.rise <= _top_degree(model)
            for model in key
        )

    return [
        term.is_plain() or (lifted and term.is_lifted(1)) or is_like_the_key(term)
        for term in answer
    ]


def _top_degree(model: _Term) -> int:
    """An author who keeps z^2 - 2 whole allows any proper numerator over it."""
    own = model.lift + model.rise
    return own if model.order or not model.degree else max(own, model.degree - 1)


def _variety(terms: Sequence[_Term]) -> int:
    """How many different denominators there are, counting a real quadratic as two."""
    kinds: list[_Term] = []
    for term in terms:
        same = (term.has_denominator_of(k) and (term.degree or term.lift == k.lift) for k in kinds)
        if not any(same):
            kinds.append(term)
    return sum(max(term.order, 1) for term in kinds)


def _is_progress(answer: Sequence[_Term], simple: Sequence[bool], key: Sequence[_Term]) -> bool:
    """Whether the key has one of the finished terms, and what is left is the simpler for it."""
    rest = [term for term, done in zip(answer, simple, strict=True) if not done]
    whole = max(term.degree + max(-term.lift, 0) for term in rest)
    poles = _pole_count(key)
    has_polynomial = any(not term.degree and term.lift >= 0 for term in key)
    proper = all(term.lift + term.rise < term.degree for term in rest)
    return whole < poles or (has_polynomial and proper)


def _pole_count(terms: Sequence[_Term]) -> int:
    """The degree of the common denominator."""
    highest: list[_Term] = []
    for term in sorted((term for term in terms if term.degree), key=lambda term: -term.degree):
        if not any(_agree(_factor(term), _factor(other)) for other in highest):
            highest.append(term)
    return sum(term.degree for term in highest) + max([0, *(-term.lift for term in terms)])


def _factor(term: _Term) -> tuple[complex, ...]:
    return _root_factor(term.denominator, term.order) if term.order else term.denominator


def _term(ratio: Ratio) -> _Term | None:
    (low, above), (lower, below) = _trimmed(ratio.numerator), _trimmed(ratio.denominator)
    if not above:
        return None
    monic = tuple(complex(coefficient / below[-1]) for coefficient in below)
    return _Term(ratio.shift + low - lower, len(above) - 1, monic, _order(monic))


def _trimmed(polynomial: acb_poly) -> tuple[int, list[acb]]:
    """The power of z that divides a polynomial, and the coefficients of the rest."""
    coefficients = polynomial.coeffs()
    kept = [place for place, value in enumerate(coefficients) if not scalars.vanishes(value)]
    return (kept[0], coefficients[kept[0] : kept[-1] + 1]) if kept else (0, [])


def _order(monic: tuple[complex, ...]) -> int:
    """1 for a power of z - p, 2 for a power of a real quadratic with no real root, else 0."""
    degree = len(monic) - 1
    for order in (1, 2):
        if not degree or degree % order:
            continue
        factor = _root_factor(monic, order)
        power = acb_poly(list(factor)) ** (degree // order)
        if _agree(monic, [complex(coefficient) for coefficient in power.coeffs()]):
            real = all(abs(part.imag) <= _SAME_ROOT * abs(part) for part in factor)
            if order == 1 or (real and factor[1].real ** 2 < 4 * factor[0].real):
                return order
    return 0


def _root_factor(monic: tuple[complex, ...], order: int) -> tuple[complex, ...]:
    """The only monic factor of this degree of which the polynomial could be a power."""
    times = (len(monic) - 1) // order
    b = monic[-2] / times
    if order == 1:
        return b, 1
    return (monic[-3] - times * (times - 1) / 2 * b * b) / times, b, 1


def _agree(first: Sequence[complex], second: Sequence[complex]) -> bool:
    """Coefficient by coefficient, each on the scale that the size of the roots gives it."""
    if len(first) != len(second):
        return False
    degree = len(first) - 1
    radius = abs(first[0]) ** (1 / max(degree, 1))
    return all(
        abs(a - b) <= _SAME_ROOT * (abs(a) + radius ** (degree - power))
        for power, (a, b) in enumerate(zip(first, second, strict=True))
    )
