from pathlib import Path
from typing import Annotated

import typer

from zgrade.cli.shared import progress_display


def command(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder.")] = Path(
        "output/demo"
    ),
) -> None:
    """Generate the example midterm, grade sample answers, and say what to open."""
    from zgrade.workflows.demo import RESPONSES, run_demo
    from zgrade.workflows.generate.press import COMBINED, SOLUTIONS

    with progress_display() as progress:
        graded = run_demo(output, progress)
    results = graded.results
    print(f"Made a midterm for {len(results.students)} made-up students and graded their answers:")
    for result in results.students:
        mark = "absent" if result.total is None else f"{result.total:g} of {results.out_of:g}"
        pending = ", with answers to review" * (result.student in graded.pending)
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
    print("Start an exam of your own with: zgrade init my-exam")
