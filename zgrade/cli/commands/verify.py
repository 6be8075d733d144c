from dataclasses import asdict
from typing import Annotated

import typer

from zgrade.cli.shared import (
    AsJson,
    Banks,
    Engine,
    EngineOption,
    Jobs,
    print_json,
    progress_display,
)


def command(
    targets: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[BANK]...", help="Folders, files, ids or topics.  [default: every problem]"
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, help="Distinct variants to try of each.")] = 20,
    pages: Annotated[bool, typer.Option(help="Also compile each variant's page.")] = True,
    engine: EngineOption = Engine.typst,
    bank: Banks = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Test problems over many draws, and report their faults."""
    from zgrade.workflows.verify import verify

    with progress_display() as progress:
        audits = verify(
            targets or (),
            bank or (),
            seeds=seeds,
            engine=engine.value if pages else None,
            jobs=jobs,
            progress=progress,
        )
    faulty = sum(bool(audit.faults) for audit in audits)
    if as_json:
        print_json([asdict(audit) for audit in audits])
    else:
        for audit in audits:
            state = "FAULTY" if audit.faults else "ok"
            more = " or more" * audit.more_variants
            print(f"{state:7}{audit.problem}: {audit.tried} tried of about {audit.variants}{more}")
            for fault in audit.faults:
                print(f"         {fault}")
            for reason, count in list(audit.skipped.items())[:3]:
                print(f"         redrawn {count} times: {reason}")
        print(f"{len(audits)} verified, {faulty} with faults")
    raise typer.Exit(1 if faulty else 0)
