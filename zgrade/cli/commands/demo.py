from pathlib import Path
from typing import Annotated

import typer

from zgrade.cli.shared import progress_display


def command(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder.")] = Path(
        "output/demo"
    ),
) -> None:
    """Generate and grade the example midterm, scan a paper quiz, and say what to open."""
    from zgrade.workflows.demo import PAPER_QUIZ, RESPONSES, run_demo, run_paper_demo
    from zgrade.workflows.generate.press import COMBINED, SOLUTIONS

    with progress_display() as progress:
        graded = run_demo(output, progress)
        scanned = run_paper_demo(output / PAPER_QUIZ, progress)
    results = graded.results
    print(f"Made a midterm for {len(results.students)} made-up students and graded their answers:")
    for result in results.students:
        mark = "absent" if result.total is None else f"{result.total:g} of {results.out_of:g}"
        pending = ", with answers to review" if result.student in graded.pending else ""
        print(f"  {result.name:16}{mark}{pending}")
    print("\nOpen:")
    files = {
        output / COMBINED: "the papers",
        output / SOLUTIONS: "the worked solutions",
        output / RESPONSES: "what the students typed",
        graded.files["grades"]: "their marks",
        graded.files["feedback"]: "what each is told",
        graded.files["report"]: "the class report",
    }
    width = max(len(str(path)) for path in files)
    for path, meaning in files.items():
        print(f"  {path!s:{width}}  {meaning}")
    print(f"\nMark what is left to review with: zgrade mark {output}")
    print(
        f"Mark a paper quiz, from {len(scanned.pages)} simulated scans, with: "
        f"zgrade mark {output / PAPER_QUIZ}"
    )
    print("Start an exam of your own with: zgrade init my-exam")
