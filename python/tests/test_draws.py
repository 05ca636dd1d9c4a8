"""The tables and the answer of draws."""

import pytest

import epilag

DOUBTED = {
    "population": {"size": 10, "infection_rate": 0.02, "recovery_rate": 0.1},
    "uncertain": {"population": {"infection_rate": [0.01, 0.04]}},
    "policy": {"budget": 4, "budget_counts": "rates"},
    "simulation": {"draws": 50},
}


def test_draws_come_as_three_tables():
    results = epilag.solve(DOUBTED, set={"sweep.policy.budget": [1, 4]})
    infected = results.draws.query("point == 1 and metric == 'infected'")
    rate = infected["population.infection_rate"]
    assert infected.draw.tolist() == list(range(1, 51))
    assert infected.theory.tolist() == pytest.approx((rate / (rate + 0.1)).tolist())

    doubt = results.doubt.query("point == 1 and metric == 'infected'")
    assert doubt.high.item() == pytest.approx(infected.theory.quantile(0.975))
    assert results.influence.key.tolist() == ["population.infection_rate", "all"]
    assert "50 draws" in results.answer
    assert "doubt" in results.figures


def test_without_draws_the_tables_say_what_they_need(ward):
    with pytest.raises(AttributeError, match=r"needs \[uncertain\] or simulation.draws"):
        _ = epilag.solve(ward).doubt


def test_a_policy_of_your_own_is_not_ranked_against_its_copies():
    sweep = {"sweep.policy.kind": ["uniform", "optimal"], "sweep.policy.budget": [1, 4]}
    results = epilag.solve(DOUBTED, set=sweep, policy=lambda problem: problem.budget / 20)
    # More tests always lower the error, though the table shares that between the two copies.
    assert "has the lowest error in every draw" in results.answer
    assert "as good" not in results.answer
    assert results.doubt.query("metric == 'delta'").chance_lowest.tolist() == [0, 0.5, 0, 0.5]
