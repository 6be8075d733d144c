"""`zgrade scan`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from zgrade.cli.shared import AsJson, Jobs, print_json, printable, progress_display, warn
from zgrade.errors import InputError


def command(
    exam_dir: Annotated[Path, typer.Argument(help="The folder that `zgrade generate` wrote.")],
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE...", help="PDFs, TIFFs, photos, or folders of them."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="As given to grade.  [default: EXAM_DIR]")
    ] = None,
    roster: Annotated[
        Path | None, typer.Option(help="The class that unnamed papers are to be matched to.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Use these pages in place of earlier scans of them.")
    ] = False,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """File scanned or photographed papers under their students, ready to be marked."""
    from zgrade.scanning.page_places import REASONS
    from zgrade.workflows.scan.run import scan

    if not files and not roster:
        raise InputError("name the files to scan")
    with progress_display() as progress:
        scanned = scan(
            exam_dir,
            files or (),
            output,
            roster=roster,
            replace=replace,
            jobs=jobs,
            progress=progress,
        )
    for message in scanned.warnings:
        warn(printable(message))
    if as_json:
        print_json(
            {
                "pages": list(map(asdict, scanned.pages)),
                "missing": [{"student": id, "paper_page": page} for id, page in scanned.missing],
                "warnings": scanned.warnings,
            }
        )
        return
    pages = scanned.pages
    placed = [page for page in pages if page.student]
    papers, blank = {page.student for page in placed}, sum(x.reason == "blank" for x in pages)
    print(f"Pages: {len(pages)}. New: {scanned.new}. Placed: {len(placed)}. Blank: {blank}.")
    print(f"Papers that they belong to: {len(papers)}.")
    for page in pages:
        if page.reason and page.reason != "blank":
            print(printable(f"  {page.file}, page {page.page}: {REASONS[page.reason]}"))
    where = f"{exam_dir} -o {output}" if output else exam_dir
    print(f"Place any other pages, and mark, with: zgrade mark {where}")
