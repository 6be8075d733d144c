"""Answers given all at once, as arguments or in a file, to a bank problem or to a paper."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from zgrade.bank.draw import draw
from zgrade.bank.folders import Folders
from zgrade.bank.variant import Variant
from zgrade.equivalence.key import Policy
from zgrade.equivalence.kinds.table import LETTERED
from zgrade.errors import InputError
from zgrade.exams.part_id import PartId
from zgrade.exams.storage import FILE_NAME, load_exam
from zgrade.lms.intake.answer_text import split_text
from zgrade.lms.tables.sources import decode, read_source
from zgrade.workflows.study.checked_answers import Checked, check

Warn = Callable[[str], None]


@dataclass(frozen=True)
class AnswerSheet:
    variants: dict[str, Variant]  # by the number that begins its parts' names; "" for a lone one
    policy: Policy

    @property
    def names(self) -> list[str]:
        return [
            PartId.of(number, part.name)
            for number, each in self.variants.items()
            for part in each.parts
        ]

    def read_answers(
        self, arguments: Sequence[str], file: Path | None, warn: Warn
    ) -> dict[str, str]:
        """Part -> answer. An argument takes the place of the file's answer to its part."""
        answers = self._from_file(file, warn) if file else {}
        named: dict[str, str] = {}
        for name, answer in map(self._from_argument, arguments):
            if name in named:
                raise InputError(f"part {name} is answered twice")
            named[name] = answer
        if not answers and not named:
            raise InputError(
                f'give answers as "{self.names[0]}=..." or with --file; '
                f"the parts are {', '.join(self.names)}"
            )
        return answers | named

    def check(self, answers: Mapping[str, str], hint: bool) -> dict[str, Checked]:
        results: dict[str, Checked] = {}
        for number, variant in self.variants.items():
            own = {
                part.name: answers.get(PartId.of(number, part.name), "") for part in variant.parts
            }
            checked = check(variant.parts, own, replace(self.policy, hint=hint))
            results |= {PartId.of(number, letter): result for letter, result in checked.items()}
        return results

    def _from_argument(self, argument: str) -> tuple[str, str]:
        name, equals, answer = (piece.strip() for piece in argument.partition("="))
        if not equals and argument.startswith("--"):
            raise InputError(f"there is no option {argument}")
        if not equals and len(self.names) == 1:
            return self.names[0], argument
        if not equals:
            raise InputError(
                f'{argument!r} is not PART=ANSWER; quote each one, as in "{self.names[0]}=z + 1"'
            )
        if name in self.variants and len(self.variants[name].parts) == 1:
            name += "a"  # the paper calls it "Answer 2"
        if name.lower() not in self.names:
            raise InputError(f"there is no part {name!r}; the parts are {', '.join(self.names)}")
        return name.lower(), answer

    def _from_file(self, file: Path, warn: Warn) -> dict[str, str]:
        source = read_source(file)
        # Lines may also be written as the arguments are.
        text = re.sub(rf"(?m)^({'|'.join(self.names)}) ?=", r"\1) ", decode(source).text)
        kinds = {part.result.key.kind for each in self.variants.values() for part in each.parts}
        split = split_text(text, self.names, lettered=not kinds.isdisjoint(LETTERED))
        if not split.answers:
            raise InputError(
                f'{source.name}: no answers found; begin each with its part, as "{self.names[0]})"'
            )
        if split.repeated:
            raise InputError(f"{source.name}: part {min(split.repeated)} is answered twice")
        for stray in split.unplaced.values():
            warn(f"{source.name}: {stray[:40]!r} belongs to no part, and was left out")
        return split.answers


def open_sheet(target: str, seed: int | None, student: str | None, banks: Folders) -> AnswerSheet:
    """A paper of the exam in the folder `target`, or else a variant of the problem `target`."""
    if student is None:
        if Path(target).name == FILE_NAME or (Path(target) / FILE_NAME).is_file():
            raise InputError(f"{target} is an exam: say whose paper with --student ID_OR_CODE")
        return AnswerSheet({"": draw(target, seed or 0, banks)}, Policy())
    if seed is not None:
        raise InputError("--seed is for a problem of the bank, and --student for an exam")
    exam = load_exam(target)
    variants = enumerate(exam.problems(exam.paper(student)), start=1)
    return AnswerSheet({str(number): variant for number, variant in variants}, exam.policy)
