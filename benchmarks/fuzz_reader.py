"""Coverage-guided fuzzing of the reader and the grader. Needs `pip install atheris`.

    python -m benchmarks.fuzz_reader read -max_total_time=60
    python -m benchmarks.fuzz_reader compare -max_total_time=60

Other options go to libFuzzer. The first byte of an input picks the question, and the rest is the
answer. A finding stops the run and is saved as a `crash-*` or `timeout-*` file.
"""

import json
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["zgrade"]):
    from zgrade.equivalence.judge import compare
    from zgrade.notation.errors import ReadError
    from zgrade.notation.latex import to_latex
    from zgrade.notation.printer import to_text
    from zgrade.notation.reader import parse, read

from tests.notation.readings import READINGS
from tests.notation.refusals import REFUSALS

CASES_FILE = Path(__file__).parent.parent / "tests" / "cases" / "answers.jsonl"
CASES = [json.loads(line) for line in CASES_FILE.read_text(encoding="utf-8").splitlines()]
CONTEXTS = list(dict.fromkeys(row[1] for row in READINGS + REFUSALS))
QUESTIONS = [
    *dict.fromkeys((case["key"], case["kind"]) for case in CASES),
    ("A=[[0,1],[-2,-3]]; B=[[0],[1]]; C=[[1,0]]; D=[[0]]", "realization"),
    ("[[1,1],[-1,-2]]", "eigenvectors"),
    ("y(k)-0.5*y(k-1)=r(k-1)", "difference-equation"),
    ("atan(2)-pi", "angle"),
    ("none", "expression"),
]


def typed(data: bytes) -> str:
    return data[1:].decode("utf-8", errors="ignore")


def fuzz_read(data: bytes) -> None:
    """Only ReadError may be raised, and it must point into the text. Every tree must print."""
    text, context = typed(data), CONTEXTS[sum(data[:1]) % len(CONTEXTS)]
    try:
        reading = read(text, context)
        trees = [reading.tree, *reading.alternatives, parse(text, context)]
    except ReadError as error:
        assert 0 <= error.position <= len(text)
        return
    for tree in trees:
        assert to_text(tree)
        assert to_latex(tree)


def fuzz_compare(data: bytes) -> None:
    """Nothing may be raised, nor caught and left for review."""
    key, kind = QUESTIONS[sum(data[:1]) % len(QUESTIONS)]
    verdict = compare(key, typed(data), kind)
    assert 0 <= verdict.score <= 1
    assert verdict.diagnosis != "internal-error"


def seeds(target: str) -> list[tuple[int, str]]:
    rows = READINGS + REFUSALS
    if target == "read":
        return [(CONTEXTS.index(row[1]), row[0]) for row in rows]
    cases = [(QUESTIONS.index((case["key"], case["kind"])), case["answer"]) for case in CASES]
    keys = [(i, key) for i, (key, _) in enumerate(QUESTIONS)]
    return cases + keys + [(i % len(QUESTIONS), row[0]) for i, row in enumerate(rows)]


def main() -> None:
    targets = {"read": fuzz_read, "compare": fuzz_compare}
    if len(sys.argv) < 2 or sys.argv[1] not in targets:
        sys.exit(__doc__)
    corpus = Path(tempfile.mkdtemp(prefix="zgrade-fuzz-"))
    for i, (question, text) in enumerate(seeds(sys.argv[1])):
        (corpus / f"seed-{i}").write_bytes(bytes([question]) + text.encode())
    options = ["-timeout=10", "-max_len=300", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], str(corpus), *options], targets[sys.argv[1]])
    atheris.Fuzz()


if __name__ == "__main__":
    main()
