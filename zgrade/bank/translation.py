"""The options of a choice in the instructor's language."""

from collections.abc import Mapping
from dataclasses import replace

from zgrade.bank.variant import Part, Variant
from zgrade.errors import InputError


def with_options_in(variant: Variant, words: Mapping[str, str]) -> Variant:
    """`words` is by the English option."""
    return replace(variant, parts=tuple(_translated(part, words) for part in variant.parts))


def _translated(part: Part, words: Mapping[str, str]) -> Part:
    key = part.result.key
    if key.kind != "choice" or not words.keys() & set(key.choices):
        return part
    own = {option: words.get(option, option) for option in key.choices}
    for option, word in own.items():
        for other in own.keys() - {option}:
            if word.casefold() in (other.casefold(), own[other].casefold()):
                raise InputError(f"words, options: {word!r} could mean {option!r} or {other!r}")
    mistakes = tuple(replace(x, answer=own.get(x.answer, x.answer)) for x in key.mistakes)
    text, choices = own[key.text], tuple(own.values())
    key = replace(key, text=text, choices=choices, english=key.choices, mistakes=mistakes)
    return replace(part, result=replace(part.result, key=key, latex=rf"\text{{{text}}}"))
