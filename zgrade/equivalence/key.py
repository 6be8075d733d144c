"""What an answer is judged against, and how strictly."""

from dataclasses import dataclass, field

KINDS = (
    "expression",
    "transfer-function",
    "partial-fractions",
    "sequence",
    "set",
    "realization",
    "eigenvectors",
    "difference-equation",
    "angle",
    "choice",
)

# What any answer can be diagnosed with, beside its key's own mistakes.
DIAGNOSES = (
    *("entries", "form", "too-few-digits", "typed-back", "follow-through", "inexact"),
    *("sign", "constant-factor", "shift", "first-samples", "missing-brackets"),
    *("transpose", "size", "multiplicity", "degrees", "quadrant"),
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


@dataclass(frozen=True)  # no slots: they make pickling slow
class Credit:
    """The share of a part's points that each kind of near miss earns."""

    entries: float = 1.0  # times the share of a matrix's telling entries that are right
    form: float = 0.5  # the right value, not in the form asked for
    mistake: float = 0.25  # one of the key's typical mistakes
    digits: float = 0.5  # right, but rounded too far
    follow_through: float = 1.0  # right, given the student's own wrong earlier answer
    named: dict[str, float] = field(default_factory=dict)  # by diagnosis, over all the above


@dataclass(frozen=True)  # no slots: they make pickling slow
class Policy:
    """The instructor's rules for marking."""

    tolerance: float = 0.005
    accept_ambiguous: bool = False  # mark z/(z-1)(z-2) correct if a natural reading is
    hint: bool = False  # feedback gives nothing of the key away
    credit: Credit = field(default_factory=Credit)
