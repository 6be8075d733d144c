"""Running problems over many draws, to find their faults before a student does."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

from zgrade.bank.course_notation import Notation
from zgrade.bank.draw import MOST_SKIPS, no_variant
from zgrade.bank.folders import Folders, files_in, find_problem, problems, select
from zgrade.bank.problem_file import Problem, read_problem
from zgrade.bank.recipe import Recipe, Skipped
from zgrade.bank.space import ENOUGH_VARIANTS, MOST_TRIES, Draft, Space
from zgrade.bank.variant import Variant
from zgrade.equivalence.judge import judge
from zgrade.equivalence.key import Policy
from zgrade.errors import InputError, ZgradeError
from zgrade.render.pages import variant_document
from zgrade.render.pdf import to_pdf
from zgrade.workflows.follow_through_check import follow_through_faults
from zgrade.workflows.parallel import Progress, no_progress, parallel_map
from zgrade.workflows.wording_check import check_answerable, check_wording

COUNTED_UP_TO = 1000
_MOST_FOLLOWED = 20  # variants; following every pair of parts costs several times the rest
_MOST_DIGITS = 5  # of one number in a key or a given
_LARGEST_DENOMINATOR = 2000


@dataclass
class Audit:
    """What was found in one problem."""

    problem: str
    tried: int = 0  # usable variants
    variants: int = 0  # distinct usable ones, estimated from the share of draws skipped
    more_variants: bool = False  # counting stopped early
    skipped: dict[str, int] = field(default_factory=dict)  # reason -> draws
    faults: list[str] = field(default_factory=list)


def verify(
    targets: Sequence[str] = (),
    banks: Folders = (),
    *,
    seeds: int = 20,
    engine: str | None = "typst",
    jobs: int | None = 1,
    progress: Progress = no_progress,
) -> list[Audit]:
    """Audit bank folders, problem files, ids or topics; with none, our bank and `banks`."""
    found = [one for target in targets for one in _named(target, banks)]
    work = partial(_audit, seeds=seeds, engine=engine)
    return list(parallel_map(work, found or problems(banks), jobs, "Verifying", progress))


def _named(target: str, banks: Folders) -> Sequence[Problem | Audit]:
    if Path(target).is_dir():
        files = files_in(Path(target))
        if not files:
            raise InputError(f"{target}: there are no problem files (.toml) in it")
        return [_opened(path, problem_id, Path(target)) for problem_id, path in files.items()]
    if "/" in target or target.endswith(".toml"):
        return [find_problem(target, banks)]
    return select(problems(banks), target)


def _opened(path: Path, problem_id: str, bank: Path) -> Problem | Audit:
    """One faulty file must not hide the state of the rest."""
    try:
        return read_problem(path, problem_id, bank)
    except InputError as error:
        return Audit(problem_id, faults=[str(error)])


def _audit(problem: Problem | Audit, seeds: int, engine: str | None) -> Audit:
    if isinstance(problem, Audit):
        return problem
    audit = Audit(problem.id)
    try:
        _try_draws(problem, audit, seeds, engine)
    except ZgradeError as error:
        audit.faults.append(str(error))
    return audit


def _try_draws(problem: Problem, audit: Audit, seeds: int, engine: str | None) -> None:
    space, recipe = Space(problem), Recipe(problem, Notation(), Policy())
    drafts = list(islice(_distinct(space), max(COUNTED_UP_TO, 3 * seeds)))
    audit.more_variants = len(drafts) >= COUNTED_UP_TO or space.size > MOST_TRIES
    skipped: Counter[str] = Counter()
    faults: dict[str, str] = {}  # one example of each sort
    usable = []
    for draft in drafts:
        if audit.tried == seeds or (not audit.tried and skipped.total() >= MOST_SKIPS):
            break
        built = recipe.build(draft)
        if isinstance(built, Skipped):
            skipped[built.reason] += 1
            continue
        audit.tried += 1
        usable.append(built)
        check_wording(problem, built)
        drawn = ", ".join(f"{name} = {text}" for name, text in draft.values.items())
        followed = follow_through_faults(built) if audit.tried <= _MOST_FOLLOWED else ()
        for sort, detail in (*_faults(built, engine, problem.file.calculator), *followed):
            faults.setdefault(sort, f"{sort}: {detail}" + (f" (with {drawn})" if drawn else ""))
    audit.skipped = dict(skipped.most_common())
    audit.faults += faults.values()
    if not audit.tried:
        raise no_variant(space, skipped)
    check_answerable(problem, usable)
    audit.variants = len(drafts) * audit.tried // (audit.tried + skipped.total())
    if problem.file.draw and not problem.file.is_concept and _too_few(len(drafts), audit):
        audit.faults.append(f"too few variants: about {audit.variants}, not {ENOUGH_VARIANTS}")
    if skipped.total() > 3 * audit.tried + 20:
        audit.faults.append(f"most draws are skipped: {next(iter(audit.skipped))}")


def _too_few(drafts: int, audit: Audit) -> bool:
    """A handful of draws says too little about the share skipped to fail a problem on it."""
    certain_most = drafts - sum(audit.skipped.values())
    return (audit.variants if audit.tried >= 50 else certain_most) < ENOUGH_VARIANTS


def _distinct(space: Space) -> Iterator[Draft]:
    seen = set()
    for draft in space.drafts("verify"):
        if draft.identity not in seen:
            seen.add(draft.identity)
            yield draft


def _faults(variant: Variant, engine: str | None, calculator: bool) -> Iterator[tuple[str, str]]:
    for name, text in variant.givens.items():
        if number := _ugly_number(text):
            yield f"ugly number in the given {name}", number
    for part in variant.parts:
        key = part.result.key
        # Nobody has to calculate a value that is read off a plot.
        if not (calculator or key.margin) and (number := _ugly_number(key.text)):
            yield f"ugly number in the key of part {part.name}", number
        if not any(part.answer in step.reaches for step in variant.steps):
            yield f"no step reaches part {part.name}", part.answer
        for mistake in key.mistakes:
            verdict = judge(key, mistake.answer, Policy())
            if verdict.status not in ("partial", "incorrect"):
                sort = f"the mistake {mistake.name!r} of part {part.name} is {verdict.status}"
                yield sort, f"{mistake.answer}: {verdict.feedback}"
    if engine:
        try:
            for warning in to_pdf(variant_document(variant, solution=True), engine).warnings:
                yield "the page has a flaw", warning
        except InputError as error:
            yield "the page does not compile", str(error)


def _ugly_number(text: str) -> str:
    for found in re.finditer(r"(/\(?)?(?<![A-Za-z\d.])(\d[\d.]*)", text):
        digits = len(found[2].replace(".", "").strip("0"))
        if digits > _MOST_DIGITS or (found[1] and float(found[2]) > _LARGEST_DENOMINATOR):
            return f"{found[2]} in {text}"
    return ""
