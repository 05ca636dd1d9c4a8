"""Python functions as policies."""

import numpy as np
import pandas as pd
import pytest

import epilag


def test_rates_from_a_function_are_a_fixed_plan(ward):
    def halves(problem):
        return np.full(len(problem.infection_rate), problem.budget / 20), 0.5

    own = epilag.run(ward, policy=halves)
    fixed = epilag.run(ward, set={"policy.kind": "fixed", "policy.screen_rate": 0.1, "policy.retest_rate": 0.5})
    pd.testing.assert_frame_equal(own.summary, fixed.summary)
    assert own.points.policy[0] == "halves"


def test_the_longest_wait_first_is_the_rota(ward):
    def longest_wait(today):
        return np.argsort(np.nan_to_num(today.last_sample, nan=-np.inf), kind="stable")[: today.capacity]

    own, rota = epilag.run(ward, list_policy=longest_wait), epilag.run(ward, set={"policy.kind": "rota"})
    pd.testing.assert_frame_equal(own.summary, rota.summary)


@pytest.mark.parametrize("kind", ["policy", "list_policy"])
def test_a_policys_exception_reaches_the_caller(ward, kind):
    def fails(_):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as raised:
        epilag.run(ward, **{kind: fails})
    assert raised.traceback[-1].name == "fails"


@pytest.mark.parametrize(
    ("kind", "answer", "words"),
    [
        ("policy", [1, 2], "each of the 10 people"),
        ("policy", None, "rate"),
        ("policy", -1, "rate"),
        ("list_policy", [0, 1, 2], "3 people for a round of 2"),
        ("list_policy", [10], "person 10"),
        ("list_policy", [-1], "indices"),
        ("list_policy", [True, False], "indices"),
    ],
)
def test_a_bad_answer_is_an_error(ward, kind, answer, words):
    with pytest.raises(epilag.InputError, match=words):
        epilag.run(ward, **{kind: lambda _: answer})
