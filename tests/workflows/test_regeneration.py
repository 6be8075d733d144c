import pytest

import zgrade
from tests.bank.files import GAIN, TINY, roster, write

OTHER = GAIN.replace("Static gain", "Another gain").replace("1..9", "11..19")


@pytest.fixture
def make(tmp_path):
    for name, text in (("gain", GAIN), ("other", OTHER), ("tiny", TINY)):
        write(tmp_path, f"bank/own/{name}.toml", text)

    def generate(*names, people=None, **options):
        entries = "".join(f'[[problem]]\nid = "own/{name}"\n' for name in names)
        path = write(tmp_path, "quiz.toml", f'title = "Q"\nsecret = "s"\nbanks = "bank"\n{entries}')
        listed = write(tmp_path, "r.csv", people) if people else roster(tmp_path, 1, 2, 3)
        said = []
        options |= {"pdf": False, "warn": said.append, "tell": said.append}
        exam = zgrade.generate(path, listed, output=tmp_path / "out", **options)
        numbers = [
            [exam.variants[p.variants[at]].statement for p in exam.papers]
            for at in range(len(names))
        ]
        return numbers, "\n".join(said)

    return generate


def test_a_problem_keeps_its_numbers_however_often_it_moves(make):
    (gain, other), _ = make("gain", "other")
    numbers, said = make("other", "gain", force=True)
    assert numbers == [other, gain]
    assert "problem 1 was problem 2" in said
    assert "Nobody's numbers have changed" in said
    numbers, said = make("tiny", "gain", "gain", "other", force=True)
    assert (numbers[1], numbers[3]) == (gain, other)
    assert numbers[2] != gain
    assert "problem 3 is new" in said
    assert make("other", force=True)[0] == [other]
    assert make("other", people="id,name\ns9,Nine")[0][0][:3] == other


def test_whose_numbers_changed_is_said(make, tmp_path):
    (before,), _ = make("tiny")
    taken = before[1].removeprefix("Let $a = ").removesuffix("$.").strip()
    write(tmp_path, "bank/own/tiny.toml", TINY.replace('"a != 4"', f'"a != 4", "a != {taken}"'))
    (after,), said = make("tiny", force=True)
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, False, True]
    assert said.endswith("problem 1 has new numbers for: s2")


def test_a_graded_folder_is_warned_of(make, tmp_path):
    assert "been graded" not in make("gain")[1] + make("gain", force=True)[1]
    zgrade.grade(tmp_path / "out", tmp_path / "out" / "answer-key.csv", feedback="none")
    assert "has been graded" in make("gain", force=True)[1]


def test_papers_made_without_ids_or_surnames_stay_with_their_students(make):
    (before,), _ = make("gain", people="email,name\na@example.org,Ann\nb@example.org,Bo")
    people = "id,email,name\n11,a@example.org,Ann A\n12,b@example.org,Bo B\n13,c@example.org,Cy C"
    (added,), said = make("gain", people=people)
    assert (len(added), added[:2]) == (3, before)
    assert "fuller names" in said
    assert make("gain", people=people)[0] == [added]
    for _ in range(2):
        assert make("gain", people=people, force=True)[0] == [added]


def test_limits_are_refused_in_plain_words(make):
    with pytest.raises(zgrade.InputError, match=r"problem: there are 100, and the limit is 99$"):
        make(*["gain"] * 100)
