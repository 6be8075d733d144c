"""What the reader knows about the question."""

from zgrade.immutable import immutable


@immutable
class Context:
    """How to read the names in a text, and what sort of thing to expect."""

    # The problem's variables. They split G1G2, fix letter case, and win over the constants,
    # over u and delta, and over n for k and q for z.
    names: tuple[str, ...] = ()
    variable: str = ""  # "k", "z", "s", "t" or none; of an interval, any name
    free_names: bool = True  # otherwise any other word is unreadable
    expect: str = "value"  # or "matrix", "set", "assignments", "equation", "interval"
    signals: tuple[str, ...] = ()  # the y and r of a difference equation
    functions: tuple[str, ...] = ()  # the f of f(x + y); one that is in `names` too may be a factor
    # For a solver's given: the factors that each run of letters stands for. With these, even if
    # there are none, an author's 1/s(s+1) and e^-at have their other readings too.
    factors: tuple[tuple[str, tuple[str, ...]], ...] | None = None
