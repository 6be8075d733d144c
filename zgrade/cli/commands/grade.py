"""`zgrade grade`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from zgrade.cli.shared import AsJson, Jobs, print_json, printable, progress_display, warn
from zgrade.errors import InputError

if TYPE_CHECKING:
    from zgrade.workflows.grade.publication import Graded

_MOST_CHANGES_SHOWN = 200


class Attempt(StrEnum):
    best = "best"
    last = "last"
    first = "first"


class Feedback(StrEnum):
    html = "html"
    pdf = "pdf"
    none = "none"


def _repeatable(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar=metavar, help=f"{text} Repeatable.")


def command(
    exam_dir: Annotated[Path, typer.Argument(help="The folder that `zgrade generate` wrote.")],
    responses: Annotated[
        Path | None,
        typer.Argument(
            help="The download as it came, a folder, or - for standard input. It stands for the "
            "whole class.  [default: what is on record]"
        ),
    ] = None,
    add: Annotated[
        bool, typer.Option("--add", help="Join RESPONSES to what is on record.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Where to write.  [default: EXAM_DIR]")
    ] = None,
    attempt: Annotated[
        Attempt | None,
        typer.Option(
            help="Which of several counts.  [default: last; with --add or no file, as before]"
        ),
    ] = None,
    mapping: Annotated[
        list[str] | None,
        _repeatable("--map", "COLUMN=PART", "PART is like 1a, 1, all, student, or - to skip."),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(help="The code page of files that are not Unicode, as in cp1250.")
    ] = None,
    gradebook: Annotated[
        Path | None, typer.Option(help="The LMS's gradebook export, to make its import file from.")
    ] = None,
    item: Annotated[
        str | None, typer.Option(help="The gradebook column to fill.  [default: the exam's title]")
    ] = None,
    hold_pending: Annotated[
        bool, typer.Option("--hold-pending", help="Import no total that is still provisional.")
    ] = False,
    feedback: Annotated[Feedback, typer.Option(help="A file for each student.")] = Feedback.html,
    tolerance: Annotated[
        str | None, typer.Option(metavar="SHARE", help="A new tolerance, as in 0.01 or 1%. Kept.")
    ] = None,
    points: Annotated[
        list[str] | None, _repeatable("--points", "PART=N", "Reweight a part or a problem. Kept.")
    ] = None,
    drop: Annotated[
        list[str] | None, _repeatable("--drop", "PART", "Drop a part or a problem. Kept.")
    ] = None,
    alias: Annotated[
        list[str] | None, _repeatable("--alias", "UNKNOWN=ID", "Say who a student is. Kept.")
    ] = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Mark responses, and write grades, feedback, a class report and a list to review."""
    from zgrade.lms.intake.question_map import parse_map
    from zgrade.workflows.grade.run import grade

    with progress_display() as progress:
        graded = grade(
            exam_dir,
            responses,
            output,
            add=add,
            attempt=attempt.value if attempt else None,
            mapping=parse_map(mapping or ()),
            encoding=encoding,
            gradebook=gradebook,
            item=item,
            hold_pending=hold_pending,
            feedback=feedback.value,
            tolerance=None if tolerance is None else _share(tolerance),
            points=_points(points or []),
            drop=[part.strip() for parts in drop or () for part in parts.split(",")],
            aliases=_pairs("--alias", alias or []),
            jobs=jobs,
            progress=progress,
        )
    if as_json:
        print_json(_summary(graded))
    else:
        print(printable("\n".join(_report(graded))))
    for warning in graded.results.warnings:
        warn(printable(warning))


def _share(text: str) -> float:
    from zgrade.exams.exam_file import read_share  # brings in SymPy, which regrading seldom needs

    return read_share(text)


def _pairs(option: str, given: list[str]) -> dict[str, str]:
    pairs = {}
    for text in given:
        name, _, value = map(str.strip, text.rpartition("="))
        if not (name and value):
            raise InputError(f"{option} {text}: expected two things with = between them")
        pairs[name] = value
    return pairs


def _points(given: list[str]) -> dict[str, float]:
    pairs = _pairs("--points", given)
    try:
        return {part: float(worth) for part, worth in pairs.items()}
    except ValueError:
        raise InputError(f"--points {' '.join(given)}: expected a number, as in 1a=2.5") from None


def _summary(graded: "Graded") -> dict[str, object]:
    results = graded.results
    return {
        "layout": results.layout,
        "mapping": results.mapping,
        "out_of": results.out_of,
        "totals": graded.totals,
        "pending": graded.pending,
        "absent": graded.absent,
        "unknown": list(dict.fromkeys(row.student for row in results.unmatched)),
        "duplicated": [result.student for result in results.students if result.attempts > 1],
        "changes": [asdict(change) for change in graded.changes or ()],
        "warnings": results.warnings,
        "files": graded.files,
    }


def _report(graded: "Graded") -> list[str]:
    results = graded.results
    totals = [total for total in graded.totals.values() if total is not None]
    renamed = {column: to for column, to in results.mapping.items() if column != to}
    lines = [f"Read {results.layout}.{' Mapping:' if results.mapping else ''}"]
    if same := [column for column in results.mapping if column not in renamed]:
        lines.append(f"  by name: {', '.join(same)}")
    lines += [f"  {column} -> {_target(to)}" for column, to in renamed.items()]
    lines.append(
        f"Marked {len(totals)} of {len(results.students)} students: "
        f"mean {sum(totals) / len(totals):.1f} out of {results.out_of:g}."
    )
    lines += _changes(graded)
    lines += ["Wrote:", *(f"  {path}" for path in graded.files.values())]
    if graded.pending:
        lines.append(
            f"Totals pending review: {len(graded.pending)}. Answers that wait for a person "
            f"count zero until you mark them with `zgrade mark`, or enter marks in "
            f"{graded.files['review']} and run this again."
        )
    return lines


def _target(target: str) -> str:
    words = {"-": "not marked", "all": "all parts, by their labels", "student": "who it is"}
    return f"problem {target}" if target.isdecimal() else words.get(target, target)


def _changes(graded: "Graded") -> list[str]:
    if graded.changes is None:
        return []
    lines = [f"Marks changed since the last run: {len(graded.changes) or 'none'}"]
    for change in graded.changes[:_MOST_CHANGES_SHOWN]:
        before, after = (
            "absent" if at is None else f"{at:g}" for at in (change.before, change.after)
        )
        parts = f" ({', '.join(change.parts)})" if change.parts else ""
        lines.append(f"  {f'{change.student} {change.name}'.strip()}: {before} -> {after}{parts}")
    if len(graded.changes) > _MOST_CHANGES_SHOWN:
        lines.append(f"  and {len(graded.changes) - _MOST_CHANGES_SHOWN} more; --json lists all")
    return lines
