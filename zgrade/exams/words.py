"""The fixed words of a paper, each of which an exam file may replace."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

PLACEHOLDER = re.compile(r"(?<![\w}^])\{([a-z]{2,})\}")  # not LaTeX's \text{word} or e^{at}


@dataclass(frozen=True, slots=True)
class Words:
    """Plain text down to `decimal_mark`, and markup from there on."""

    name: str = "Name"
    id: str = "ID"
    code: str = "Code"
    instructions: str = "Instructions"
    problem: str = "Problem"
    points: str = "Points"
    total: str = "Total"
    heading: str = "Problem {number}. {title}"
    one_point: str = "{points} point"
    many_points: str = "{points} points"
    answer: str = "Answer"
    page: str = "Page {page} of {pages}"
    spare_sheet: str = "Spare sheet"
    blank_page: str = "This page is blank on purpose."
    solution: str = "Solution"
    solutions: str = "{title}: solutions"
    decimal_mark: str = "."
    rounding_rule: str = (
        "Give exact answers or decimals. Each decimal in an answer must be within {percent}% of "
        "its exact value, for which {digits} significant digits are enough. Integers and fractions "
        "are taken as exact."
    )
    exact_rule: str = (
        "Give exact answers, such as $1/3$ or $e^{-1}$. Rounded decimals are not accepted."
    )
    work_it_out: str = "*Work it out.*"
    work_rule: str = (
        "Where a part says *work it out*, an answer that leaves the operation undone (such as a "
        "matrix inverse, product or power, or the magnitude or angle of a complex number) earns "
        "{percent}% of the points. Plain arithmetic, $e^{-0.4}$ and a factor before a matrix are "
        "fine."
    )
    unit: str = "Give it in {unit}."
    margin: str = "Your answer may be off by {margin}."
    choose_one: str = "*Choose one.*"
    choose_all: str = "*Choose all that are right; a wrong choice costs points.*"
    units: tuple[tuple[str, str], ...] = ()  # a key's unit, and what the paper calls it

    def number(self, value: float) -> str:
        return f"{value:.14f}".rstrip("0").rstrip(".").replace(".", self.decimal_mark)

    def worth(self, points: float) -> str:
        shown = self.number(float(f"{points:g}"))
        return filled(self.one_point if points == 1 else self.many_points, {"points": shown})


ENGLISH = Words()


def filled(phrase: str, values: Mapping[str, object]) -> str:
    names = "|".join(values)
    return re.sub(rf"\{{({names})\}}", lambda found: str(values[found[1]]), phrase)


def split_at(phrase: str, placeholders: Iterable[str]) -> list[str]:
    """The placeholders, braces included, and the text between them."""
    return re.split(f"({'|'.join(map(re.escape, placeholders))})", phrase)
