"""What a solution tells a student."""

from zgrade.equivalence.judge import judge


def diagnosis(derivation, name, answer):
    return judge(derivation.results[name].key, answer).diagnosis


def prose(derivation):
    return " ".join(step.text for step in derivation.steps)
