"""`python -m benchmarks [NAME...]` prints a Markdown table of every row, or of those named."""

import importlib
import os
import platform
import sys

NAMES = (
    "compare",
    "solve",
    "start_up",
    "generate",
    "grade",
    "grade_scaling",
    "web_load",
    "hand_ins",
    "marking_page",
    "scan",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"no benchmark {min(unknown)!r}; choose from {', '.join(NAMES)}")
    system = f"{platform.system()} {platform.machine()}"
    print(f"{system}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | zgrade | Baseline | Result | Target | Met |\n|---|---|---|---|---|---|")
    for name in names or NAMES:
        for row in importlib.import_module(f"benchmarks.{name}").rows():
            cells = (row.work, row.ours, row.baseline, row.result, row.target)
            print("|", " | ".join(cells), "| yes |" if row.met else "| no |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
