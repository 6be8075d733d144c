"""Jobs for the tests of the workers. A worker imports this module, so it imports little."""

import os
import time

from zgrade.workflows.study.workers import Later


def until(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("it never happened")


def sign(folder):
    (folder / str(os.getpid())).touch()


def note(log, word):
    with log.open("a") as file:
        print(word, file=file)
    return word


def put_off(gate, rest):
    until(gate.exists)
    return Later(rest)
