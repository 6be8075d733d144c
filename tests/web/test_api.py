import json

import pytest

import zgrade
from zgrade.web.student.app import LARGEST_REQUEST


@pytest.fixture
def post(visitor):
    return lambda body: visitor.client.post("/api/compare", data=body)


@pytest.mark.parametrize(
    ("request_fields", "status"),
    [
        ({"key": "1-exp(-k/5)", "answer": "1 - 0.819^k", "kind": "sequence"}, "correct"),
        ({"key": "1/3", "answer": "0.333"}, "correct"),
        ({"key": "1/3", "answer": "0.4", "tolerance": 0}, "incorrect"),
        ({"key": "1/3", "answer": "0.33", "tolerance": 0.05}, "correct"),
        ({"key": "z", "answer": "z^3+5", "hint": True}, "incorrect"),
        ({"key": "z", "answer": "z²+("}, "unreadable"),
        ({"key": "z", "answer": ""}, "blank"),
    ],
)
def test_it_returns_the_fields_of_the_verdict(post, request_fields, status):
    reply = post(json.dumps(request_fields))
    assert reply.status_code == 200 and reply.json["status"] == status
    verdict = zgrade.compare(**request_fields)
    fields = ("status", "score", "read_as", "feedback", "diagnosis", "position")
    assert reply.json == {name: getattr(verdict, name) for name in fields}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("", "JSON"),
        ("key=1&answer=1", "JSON"),
        (b"\xff\xfe", "JSON"),
        ("[" * 50_000, "JSON"),
        ("[]", "object"),
        ('{"answer": "1"}', "key"),
        ('{"key": "1", "answer": 1}', "answer"),
        ('{"key": "1", "answer": "1", "tolerence": 0}', "tolerence"),
        ('{"key": "1", "answer": "1", "tolerance": true}', "tolerance"),
        ('{"key": "1", "answer": "1", "tolerance": -1}', "tolerance"),
        ('{"key": "1", "answer": "1", "tolerance": NaN}', "tolerance"),
        ('{"key": "1", "answer": "1", "kind": "poem"}', "poem"),
        ('{"key": "1+", "answer": "1"}', "key"),
    ],
    ids=range(13),
)
def test_bad_input_is_a_json_error(post, body, cause):
    reply = post(body)
    assert reply.status_code == 400 and cause in reply.json["error"]


def test_a_request_past_the_limit_is_refused(post, visitor):
    reply = post(json.dumps({"key": "1", "answer": "1" * LARGEST_REQUEST}))
    assert reply.status_code == 413 and "128 KiB" in reply.json["error"]
    page = visitor.post("/working", {"lines": "1" * LARGEST_REQUEST})
    assert page.status == 413 and "128 KiB" in page.text("#notice")


def test_only_post_is_allowed(visitor):
    reply = visitor.client.get("/api/compare")
    assert reply.status_code == 405 and reply.json["error"] and "POST" in reply.headers["Allow"]
