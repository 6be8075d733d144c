"""What an answer is judged against, and how strictly."""

from dataclasses import dataclass, field

from zgrade.equivalence.design.specifications import Design
from zgrade.equivalence.kinds.table import KINDS, Kind
from zgrade.errors import InputError

# What `Key.operations` may name, and how a question says it. A determinant, a matrix exponential,
# a limit and a series need no entry: the reader refuses them in every answer.
OPERATIONS = {
    "inverse": "the inverse of a matrix",
    "product": "a product of matrices",
    "power": "a power of a matrix",
    "sum": "a sum of matrices",
    "transpose": "the transpose of a matrix",
    "abs": "the magnitude of a complex number",
    "arg": "the angle of a complex number",
    "log": "the logarithm of a complex number",
    "feedback": "a fraction inside a denominator",  # G/(1 + G) with G put in
    "division": "a constant beside a fraction",  # G - D, for the strictly proper part
}

# What `Key.form` may name, and what each demands.
FORMS = {
    "real": "without complex numbers",
    "closed": "as a formula, not as a list of samples",
    "ordered": "in the order and scale that the question prescribes",  # eigenvectors, or a set
    "rectangular": "as a real part plus an imaginary part",
    "plain": "as a plain ratio, not in decibels",
    "expanded": "multiplied out",  # a polynomial, or both halves of a ratio
    "factored": "in factors",  # the same
    "ratio": "as one ratio of polynomials",
    "recursion": "with the newest output alone on one side",  # a difference equation
}

# What any answer can be diagnosed with, beside its key's own mistakes.
DIAGNOSES = (
    *("entries", "form", "too-few-digits", "typed-back", "follow-through", "inexact"),
    *("sign", "constant-factor", "shift", "first-samples", "missing-brackets"),
    *("transpose", "size", "multiplicity", "degrees", "quadrant"),
    *("unworked", "unit", "open-or-closed", "interval-end", "complement", "manual"),
    *("specifications", "unstable", "not-causal", "structure", "out-of-range"),
)


@dataclass(frozen=True, slots=True)
class Mistake:
    """The answer that one typical slip leads to."""

    name: str  # stable, such as "missing-z"
    answer: str  # printed notation
    feedback: str  # plain text that names the slip and gives nothing of the key away


@dataclass(frozen=True, slots=True)
class Key:
    """The right answer to one part, with all that the grader knows about it."""

    text: str  # printed notation; its decimals are exact
    kind: str = "expression"
    symbol: str = ""  # what feedback calls the quantity: "x", "H", "Phi"
    names: tuple[str, ...] = ()  # the problem's variables, beyond those in `text`
    mistakes: tuple[Mistake, ...] = ()
    given: tuple[str, ...] = ()  # what the question shows; typing it back earns nothing
    choices: tuple[str, ...] = ()  # the options of a choice; `text` is one of them
    # The unit of `text`, into which an answer is converted: "s", "rad/s", "Hz", "rad", "deg", "dB",
    # "%", "samples", "rad/sample", or "1" for a plain gain, which may be answered in dB. Prefixes,
    # products and quotients of SI units work ("ms", "V", "N*m", "m/s^2", "1/s"). Any other word is
    # taken as it is spelled. With "", the question says nothing of units.
    unit: str = ""
    # Names that have values in the question, in printed notation: (("T", "0.2"), ("A", "[[1]]")).
    # An answer may use them. The name of the very value asked for earns nothing.
    values: tuple[tuple[str, str], ...] = ()
    positive: tuple[str, ...] = ()  # parameters that are known to be positive
    operations: tuple[str, ...] = ()  # of OPERATIONS: what may not be left for the grader to do
    form: tuple[str, ...] = ()  # of FORMS: a right value in another form earns `Credit.form`
    # What a yes/no choice asks about, as an adjective: "causal". For a count, what is counted.
    subject: str = ""
    # For `compare`, and for a key stored without the fields above. Nothing is then inferred from
    # the question: a choice is typed as listed, and `a` is not alpha.
    stands_alone: bool = False
    # How far each number may be off, whether it is typed as a decimal or not. It takes the place
    # of the policy's tolerance.
    margin: float = 0.0
    margin_is_share: bool = False
    blocks: tuple[str, ...] = ()  # continuous ones, whose names side by side are one transform
    english: tuple[str, ...] = ()  # the solver's words for `choices`, if those are translated
    design: Design | None = None  # what a design must meet; `text` is then a model answer
    allowed: str = ""  # the range of a free choice; `text` is then a model value

    @property
    def has_question(self) -> bool:
        """Whether more than the value of an answer can matter."""
        return not self.stands_alone or bool(
            self.unit or self.values or self.operations or self.form
        )

    @property
    def traits(self) -> Kind:
        """The row of its kind. Raises InputError if there is none."""
        if self.kind not in KINDS:
            raise InputError(f"There is no kind {self.kind!r}. The kinds are: {', '.join(KINDS)}.")
        return KINDS[self.kind]


@dataclass(frozen=True)  # no slots: they make pickling slow
class Credit:
    """The share of a part's points that each kind of near miss earns."""

    entries: float = 1.0  # times the share of a matrix's telling entries that are right
    form: float = 0.5  # the right value, not in the form asked for
    mistake: float = 0.25  # one of the key's typical mistakes
    digits: float = 0.5  # right, but rounded too far
    follow_through: float = 1.0  # right, given the student's own wrong earlier answer
    named: dict[str, float] = field(default_factory=dict)  # by diagnosis, over all the others
    unworked: float = 0.0  # the right value, with the operation asked for left undone


@dataclass(frozen=True)  # no slots: they make pickling slow
class Policy:
    """The instructor's rules for marking."""

    tolerance: float = 0.005
    accept_ambiguous: bool = False  # mark z/(z-1)(z-2) correct if a natural reading is
    hint: bool = False  # feedback gives nothing of the key away
    credit: Credit = field(default_factory=Credit)
