"""The three ways to register the tool, its key, and `zgrade lti`."""

import json
import os
import re
import stat
import time

import pytest

from tests.grading.sample_exam import keys
from tests.lms.lti.stand_in import Installed
from tests.web.course.linked_school import URL, Tab, give_key, in_both, in_canvas, notices
from zgrade.lms.lti.tool import Tool


def add(school, *more):
    lms = school.lms
    return school.cli(
        *("lti", "add", school.folder, "--issuer", lms.issuer, "--client-id", lms.client_id),
        *("--deployment", lms.deployment, "--auth-url", lms.auth_url),
        *("--token-url", lms.token_url, "--keyset-url", lms.keyset_url, *more),
    )


def invite(school):
    return school.cli("lti", "invite", school.folder, "--url", URL).out.strip()


def carries_a_mark(school):
    """It needs the student's details, the key and the scopes."""
    school.hand_in(school.students[1], keys(1))
    school.launch(school.teacher)
    school.wait()
    return school.column.marks == {"u1": 30} and not notices(school.screen())


def test_a_teacher_registers_it_by_hand_with_a_pasted_key(unregistered, lms, cli):
    printed = cli("lti", "setup", unregistered.folder, "--url", f"{URL}/").out
    launch, login, _ = re.findall(r"https://\S+", printed)
    lms.tool = Installed(login, [launch], printed[printed.index("-----BEGIN PUBLIC KEY") :])
    assert add(unregistered).code == 0 and carries_a_mark(unregistered)
    folder = unregistered.folder / "lti"
    if os.name == "posix":
        modes = [stat.S_IMODE(x.stat().st_mode) for x in (folder, folder / "private-key.pem")]
        assert modes == [0o700, 0o600]
    for path in ("lti/private-key.pem", "static/../lti/private-key.pem", "lti/platforms.json"):
        assert Tab(unregistered).get(f"{URL}/{path}").status == 404


@pytest.mark.skipif(os.name != "posix", reason="modes")
def test_a_key_from_a_backup_is_made_private_again(unregistered, cli):
    give_key(unregistered.folder)
    path = unregistered.folder / "lti" / "private-key.pem"
    path.chmod(0o644)
    (public,) = Tab(unregistered).get("/lti/jwks").response.json["keys"]
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert set(public) == {"kty", "n", "e", "kid", "alg", "use"}
    path.write_text("damaged")
    run = cli("lti", "setup", unregistered.folder, "--url", URL)
    assert run.code == 2 and "put back a copy" in run.err and path.read_text() == "damaged"


@in_canvas
def test_canvas_takes_the_configuration(unregistered, lms, cli):
    give_key(unregistered.folder)
    config = json.loads(cli("lti", "canvas", unregistered.folder, "--url", URL).out)
    assert config == Tab(unregistered).get("/lti/canvas.json").response.json
    lms.install_from_json(config)
    assert "--site" in add(unregistered).err and not add(unregistered, "--site", lms.url).err
    assert carries_a_mark(unregistered)


@in_both
def test_an_lms_registers_itself_once(unregistered, lms):
    give_key(unregistered.folder)
    address = lms.registration_url(invite(unregistered))
    page = Tab(unregistered).get(address)
    assert page.all("#registered"), notices(page)
    assert page.response.headers["Content-Security-Policy"].endswith(f"frame-ancestors {lms.url}")
    assert Tab(unregistered).get(address).status == 403 and carries_a_mark(unregistered)
    lms.deployment = "another"  # which only Canvas makes of one registration
    assert unregistered.launch(unregistered.teacher).status == (200 if lms.is_canvas else 403)
    assert "already" in notices(Tab(unregistered).get(lms.registration_url(invite(unregistered))))


def test_nothing_is_fetched_without_an_invitation(unregistered, lms, monkeypatch):
    old, later = invite(unregistered), time.time() + 8 * 86_400
    monkeypatch.setattr(time, "time", lambda: later)
    for address in (old, f"{URL}/lti/register?invitation=", f"{URL}/lti/register?invitation=../x"):
        assert Tab(unregistered).get(lms.registration_url(address)).status == 403
    assert lms.requests == []


def test_a_registration_that_fails_says_why_and_can_be_tried_again(unregistered, lms, monkeypatch):
    give_key(unregistered.folder)
    invitation, tab, sound = invite(unregistered), Tab(unregistered), lms.configuration()
    address = lms.registration_url(invitation)
    assert "Give this address to your LMS" in notices(tab.get(invitation))
    assert "registration" in notices(tab.get(f"{invitation}&openid_configuration=nonsense"))
    with lms.down():
        assert "connection failed" in notices(tab.get(address))
    for offer, why in [([], "incomplete"), (sound | {"jwks_uri": "ftp://localhost/"}, "not a web")]:
        monkeypatch.setattr(lms, "configuration", lambda offer=offer: offer)
        assert why in notices(tab.get(address))
    assert not unregistered.campus.tool.platforms
    monkeypatch.undo()
    assert tab.get(address).all("#registered")


def test_a_registration_is_added_to_listed_and_removed(unregistered, lms, cli):
    give_key(unregistered.folder)
    named = unregistered.folder, "--issuer", lms.issuer, "--client-id", lms.client_id
    assert "--auth-url, --token-url, --keyset-url, --deployment" in cli("lti", "add", *named).err
    assert "must use https" in add(unregistered, "--site", "http://lms.example.org").err
    assert "not a web address" in add(unregistered, "--site", "https://a.example.org; *").err
    assert "no such folder" in cli("lti", "list", unregistered.folder / "nothing").err
    assert "not an address" in cli("lti", "setup", unregistered.folder, "--url", "example.org").err
    add(unregistered)
    cli("lti", "add", *named, "--deployment", "2", "--course", "9")
    listed = cli("lti", "list", unregistered.folder).out
    assert listed == f"{lms.issuer}: client id {lms.client_id}; deployments 1, 2; courses 9\n"
    assert cli("lti", "remove", *named).code == 0 and not unregistered.campus.tool.platforms
    assert "no LMS has" in cli("lti", "remove", *named).err


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ('"format": 1', '"format": 2', "newer zgrade"),
        ('"issuer"', "issuer", "not valid JSON"),
        ('"token_url": "http', '"token_url": "ftp', "not a web address"),
        ('"courses"', '"course"', "course"),
        ("(?s).*", "", "not valid JSON"),
    ],
)
def test_a_faulty_platforms_file_is_named_and_lets_nobody_in(linked, lms, cli, old, new, why):
    path = linked.folder / "lti" / "platforms.json"
    path.write_text(re.sub(old, new, path.read_text()))
    run = add(linked)
    assert run.code == 2 and "platforms.json" in run.err and why in run.err
    page = Tab(linked).post("/lti/login", lms.login_fields(linked.teacher, linked.link))
    assert page.status == 503 and "'none'" in page.response.headers["Content-Security-Policy"]


def test_without_its_url_it_believes_only_a_host_on_loopback(linked):
    linked.url = ""
    linked.restart()
    for host in ("localhost", "127.0.0.1:8000", "[::1]:8000"):
        config = Tab(linked).get("/lti/canvas.json", headers={"Host": host}).response.json
        assert config["target_link_uri"] == f"http://{host}/lti/launch"
    assert "--url" in Tab(linked).get("/lti/canvas.json", headers={"Host": "example.org"}).html


def test_moodles_addresses_follow_from_its_issuer(cli, tmp_path):
    site = "https://example.org/moodle"
    cli(
        "lti",
        "add",
        tmp_path,
        "--issuer",
        f"{site}/",
        "--client-id",
        "c",
        "--deployment",
        1,
        "--moodle",
    )
    (platform,) = Tool(tmp_path).platforms
    assert platform.issuer == site
    assert (platform.auth_url, platform.token_url, platform.keyset_url) == (
        f"{site}/mod/lti/auth.php",
        f"{site}/mod/lti/token.php",
        f"{site}/mod/lti/certs.php",
    )
