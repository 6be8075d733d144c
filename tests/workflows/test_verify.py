import json

import pytest

from tests.bank.files import GAIN, TINY, write
from zgrade.solvers.transforms.inverse_z import InverseZ

ALWAYS = 'points = 4\nmistakes = [{name = "same", key = "b + a", feedback = "No."}]'
WRONG = 'title = "W"\nsolver = "inverse-z"\n[given]\nX = "z/(z-2)"\n[[part]]\nask = "x?"\n'


def test_a_sound_problem_is_clean(tmp_path, cli):
    write(tmp_path, "gain.toml", GAIN)
    run = cli("verify", tmp_path, "--seeds", 3, "--json")
    (audit,) = json.loads(run.out)
    assert (run.code, audit["tried"], audit["variants"], audit["faults"]) == (0, 3, 9 * 18 * 3, [])


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (TINY, "too few variants: about 5"),
        (TINY.replace("a != 4", "a > 6"), "'a > 6' is not met"),
        (GAIN.replace('"a + b"', '"a + b/98765"'), "ugly number in the key of part a"),
        (GAIN.replace('"a + b"', '"a + * b"'), "cannot read"),
        (GAIN.replace("points = 4", ALWAYS), "the mistake 'same' passes for the key"),
        (GAIN.replace("$H(1)$", r"$\frac{H$"), "part 2, ask"),
        (GAIN.replace("Static", "静"), "the page has a flaw"),
        (GAIN.replace("<< H >>", "H"), "two variants read the same"),
        ("title = ", "not valid TOML"),
    ],
)
def test_faults_are_reported_beside_the_sound_problems(tmp_path, cli, text, fault):
    write(tmp_path, "faulty.toml", text.replace("静", "\U00013000"))
    write(tmp_path, "sound.toml", GAIN)
    run = cli("verify", tmp_path, "--seeds", 2, "--jobs", 1)
    assert run.code == 1
    assert fault in run.out
    assert "2 verified, 1 with faults" in run.out


def test_a_wrong_key_is_reported(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(
        InverseZ.x, "compute", lambda self: self.inversions[0][0].sequence.delayed(1)
    )
    write(tmp_path, "wrong.toml", f'{WRONG}answer = "x"\npoints = 1')
    run = cli("verify", tmp_path)
    assert run.code == 1
    assert "wrong.toml: with X = z/(z-2)" in run.out
