import json
import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.grading.sample_exam import make_exam
from tests.web.browser import served


@pytest.mark.slow
def test_it_serves_at_the_address_it_prints(tmp_path):
    with (
        served(make_exam(tmp_path), "--release-solutions") as address,
        closing(HTTPConnection(urlsplit(address).netloc, timeout=120)) as connection,
    ):

        def post(path, body):
            connection.request(
                "POST", path, body, {"Content-Type": "application/x-www-form-urlencoded"}
            )
            reply = connection.getresponse()
            return reply.status, reply.read().decode()

        status, body = post("/api/compare", json.dumps({"key": "1/2", "answer": "0.5"}))
        assert (status, json.loads(body)["status"]) == (200, "correct")
        assert "Work of variant 1." in post("/homework", "code=PAPER-00001&action=solution")[1]
        status, body = post("/api/compare", " " * 2_000_000)
        assert status == 413 and "limit" in json.loads(body)["error"]


def test_a_port_that_is_taken_is_explained(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        run = cli("serve", "--port", port)
    assert run.code == 2 and f"port {port}" in run.err and "--port" in run.err


def test_faulty_arguments_are_explained_before_anything_is_served(cli, tmp_path):
    for arguments, cause in [
        ([tmp_path], "exam.json"),
        (["--release-solutions"], "exam"),
        (["--bank", tmp_path / "missing"], "no such bank"),
    ]:
        run = cli("serve", "--port", 0, *arguments)
        assert (run.code, run.out) == (2, "") and cause in run.err
