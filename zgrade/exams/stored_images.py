"""An author's image is stored once in `exam.json`, and each variant holds its digest."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache

from zgrade.exams.exam import Exam
from zgrade.figures.shapes import Figure, Image


def without_images(exam: Exam) -> tuple[Exam, dict[str, str]]:
    """The exam to store, and its images by digest."""
    images: dict[str, str] = {}

    @cache
    def digest(data: str) -> str:
        name = hashlib.sha256(data.encode()).hexdigest()[:16]
        images[name] = data
        return name

    return _exchanged(exam, digest), images


def with_images(exam: Exam, images: Mapping[str, str]) -> Exam:
    """Raises KeyError if one is missing."""
    return _exchanged(exam, images.__getitem__)


def _exchanged(exam: Exam, exchange: Callable[[str], str]) -> Exam:
    def figure(old: Figure) -> Figure:
        new = (replace(x, data=exchange(x.data)) if isinstance(x, Image) else x for x in old.shapes)
        return replace(old, shapes=tuple(new))

    changed = {
        code: replace(variant, pictures={name: figure(x) for name, x in variant.pictures.items()})
        for code, variant in exam.variants.items()
        if variant.pictures
    }
    return replace(exam, variants=exam.variants | changed)
