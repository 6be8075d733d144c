from pathlib import Path
from typing import Annotated

import typer

from zgrade.cli.shared import AsJson, Engine, EngineOption, Jobs, print_json, progress_display, warn


def command(
    exam_file: Annotated[Path, typer.Argument(metavar="EXAM.toml", help="The exam file.")],
    roster: Annotated[
        Path | None, typer.Option(help="A table of students, or a gradebook export.")
    ] = None,
    variants: Annotated[
        int | None, typer.Option(help="How many unnamed papers to make instead.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The folder.  [default: output/EXAM]")
    ] = None,
    engine: EngineOption = Engine.typst,
    pdf: Annotated[bool, typer.Option(help="Make PDFs as well as LaTeX files.")] = True,
    force: Annotated[
        bool, typer.Option("--force", help="Make existing papers again; the old are kept aside.")
    ] = False,
    spare_sheet: Annotated[
        bool, typer.Option("--spare-sheet", help="Also make a coded sheet of extra room.")
    ] = False,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Make a paper and a worked solution for each student."""
    from zgrade.workflows.generate.run import default_folder, generate

    folder = output or default_folder(exam_file)
    warnings: list[str] = []
    notes: list[str] = []
    with progress_display() as progress:
        exam = generate(
            exam_file,
            roster,
            variants=variants,
            output=folder,
            engine=engine.value,
            pdf=pdf,
            force=force,
            spare_sheet=spare_sheet,
            jobs=jobs,
            progress=progress,
            warn=warnings.append,
            tell=notes.append,
        )
    for message in warnings:
        warn(message)
    if as_json:
        papers = [
            {
                "student": one.student.id,
                "name": one.student.name,
                "code": one.code,
                "file": one.stem,
            }
            for one in exam.papers
        ]
        print_json(
            {
                "folder": folder,
                "points": exam.points,
                "papers": papers,
                "warnings": warnings,
                "notes": notes,
            }
        )
        return
    for note in notes:
        print(note)
    count = f"{len(exam.papers)} paper{'s' * (len(exam.papers) != 1)}"
    print(f"{count} of {sum(exam.points.values()):g} points in {folder}")
    if pdf:
        print("  all-papers.pdf   every paper, for two-sided printing")
    if spare_sheet:
        print("  spare-sheet.pdf  extra room; print as many as you need")
    print("  papers/          each student's paper")
    print("  solutions/       each student's worked solution")
    print("  answer-key.csv   the keys, laid out like a responses file")
    print("  exam.json        what grading needs; keep it, and keep it private")
