"""`zgrade homework`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from zgrade.cli.shared import printable
from zgrade.errors import InputError, did_you_mean


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def command(
    exam_dir: Annotated[Path, typer.Argument(help="The folder that `zgrade generate` wrote.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="A later course's folder.  [default: EXAM_DIR]"),
    ] = None,
    zone: Annotated[str | None, _option("NAME", "Of the times, such as Europe/Oslo.")] = None,
    opens: Annotated[str | None, _option("TIME", "Such as '2027-02-12 08:00', or none.")] = None,
    due: Annotated[str | None, _option("TIME", "Or none.")] = None,
    late_until: Annotated[str | None, _option("TIME", "The end of late work, or none.")] = None,
    late_penalty: Annotated[str | None, _option("PERCENT", "Of the points earned.")] = None,
    per: Annotated[str | None, _option("day|hour|once", "How often it is taken.")] = None,
    checks: Annotated[str | None, _option("N", "Of each problem, or unlimited.")] = None,
    hand_ins: Annotated[str | None, _option("N", "Or unlimited. 0 only returns marks.")] = None,
    attempt: Annotated[str | None, _option("last|best|first", "The one that counts.")] = None,
    feedback: Annotated[
        str | None, _option("at-once|after-deadline|withheld", "When marks are shown and sent.")
    ] = None,
    solutions: Annotated[
        str | None, _option("withheld|after-deadline|released", "They end the hand-in.")
    ] = None,
    student: Annotated[
        str | None, _option("ID", "Give this student the --due time, or --hand-ins more.")
    ] = None,
) -> None:
    """Show or change the rules of `serve --collect`. A running server follows them at once."""
    import time

    from zgrade.grading.record import log
    from zgrade.grading.record.entries import Author
    from zgrade.workflows.collect import settings
    from zgrade.workflows.collect.enrolment import known_students
    from zgrade.workflows.collect.report import homework_report
    from zgrade.workflows.grade.exam_folder import ExamFolder

    options = {
        "zone": zone,
        "opens": opens,
        "due": due,
        "late_until": late_until,
        "late_penalty": late_penalty,
        "per": per,
        "checks": checks,
        "hand_ins": hand_ins,
        "attempt": attempt,
        "feedback": feedback,
        "solutions": solutions,
    }
    fields = {name: text for name, text in options.items() if text is not None}
    if student is not None and (not fields or fields.keys() - {"due", "hand_ins"}):
        raise InputError("--student goes with --due and --hand-ins, and with nothing else")
    folder = ExamFolder(exam_dir, output)
    if fields:
        folder.take_edits()
        with folder.record.writing() as db:
            state = folder.record.state(db)
            if student is None:
                summary, changes = "Changed the rules", settings.rule_changes(state, fields)
            elif student in (known := known_students(db, folder.exam, state)):
                summary = "Changed an extension"
                changes = settings.extension_changes(state, student, due, hand_ins)
            else:
                raise InputError(f"no student has the id {student!r}{did_you_mean(student, known)}")
            log.decide(db, Author.at_this_computer("command"), summary, changes)
    for line in homework_report(folder, time.time()):
        print(printable(line))
