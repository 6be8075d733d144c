"""What a handwritten answer is held against, beyond its key: the key that follows from a slip."""

from zgrade.bank.follow_through import own_question
from zgrade.bank.stages import Chain
from zgrade.bank.variant import Part
from zgrade.equivalence.judge import passes
from zgrade.equivalence.kinds.table import OPEN
from zgrade.errors import InputError
from zgrade.workflows.grade.desk import Case, Snapshot
from zgrade.workflows.grade.scheme import policy_of


def following_keys(now: Snapshot, case: Case) -> tuple[list[str], list[str]]:
    """The keys for the student's own earlier answers, as far as a marker has entered those.

    Also the parts that they follow from. Raises InputError if they cannot be worked out.
    """
    parts = {part.name: part for part in now.exam.variants[case.mark.variant].parts}
    part, policy = parts[case.part.letter], policy_of(now.exam, now.state)
    if not (part.basis and case.counts):
        return [], []
    own: list[tuple[Part, str]] = []
    for before in parts.values():
        text = case.result.parts[case.part.sibling(before.name)].read_as
        if before.name < part.name and before.answer in part.basis.sources and text:
            own += [(before, text)] if text != before.result.key.text else []
    if not own:
        return [], []
    chain = Chain(part.basis.stages, part.basis.formulas)
    try:
        ways = (False, True) if chain.has_direct_values() else (False,)
        keys = [own_question(chain, part, own, direct) for direct in ways]
    except Exception as error:  # a solver was not written for every slip
        raise InputError(
            "What follows from the earlier answers could not be worked out."
        ) from error
    right = part.result.key
    by_value = right.kind not in (*OPEN, "manual")
    texts = dict.fromkeys(key.text for key in keys if key and key.text != right.text)
    different = [text for text in texts if not (by_value and passes(right, text, policy))]
    return different, [f"({before.name})" for before, _ in own]
