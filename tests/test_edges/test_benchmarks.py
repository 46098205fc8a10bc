"""The benchmarks time what they say, and have a place in the manual for each table."""

import re

import numpy as np
import pytest

from benchmarks import harness
from benchmarks.__main__ import PAGE, TIMED, replaced


def test_each_topic_has_its_place_on_the_page():
    page = PAGE.read_text("utf-8")
    assert sorted(re.findall(r"<!-- begin (\w+) -->", page)) == sorted([*TIMED, "machine"])
    for topic in TIMED:
        written = replaced(page, topic, ["", r"| \1 |"])
        assert f"<!-- begin {topic} -->\n\n| \\1 |\n\n<!-- end {topic} -->" in written
        assert replaced(written, topic, ["x"]) == replaced(page, topic, ["x"])


def test_a_timed_process_has_loaded_no_peer():
    [run] = harness.first_calls(
        "eg.__name__ and [*sys.modules], p.sum()", processes=1, p=np.ones(3)
    )
    modules, total = run.answer
    assert total == 3
    assert {"exactgeo", "scipy", "shapely"} & set(modules) == {"exactgeo"}


def test_answers_are_compared_and_an_absent_peer_is_named(capsys):
    with pytest.raises(AssertionError, match="answers differ"):
        harness.compare("work", "1", "peer", "2", 1, processes=1)
    harness.compare("work", "1", "peer", "no_such_package.f()", 1, processes=1)
    assert "no_such_package is not installed" in capsys.readouterr().out
