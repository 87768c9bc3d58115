import warnings

import pytest

import bikeshare_widgets as bw


def test_the_gain_is_given_against_the_base_and_the_best_uniform_price():
    best = bw.optimize(bw.example("busy-station"))
    assert best.gain == pytest.approx(404.64866 / 368.0165592687 - 1)
    assert best.gain_over_uniform == pytest.approx(404.64866 / 371.16865 - 1)
    report = " ".join(str(best.report()).split())
    assert "+9.95% against the base price, and +9.02% against the best uniform price" in report
    assert "no allowed origin prices earn more than" in report
    assert "a ceiling, not a forecast" in report


def test_other_elasticities_judge_the_same_prices():
    # With bikes to spare, revenue is t (t_l − t) / (t_l − t₀) for each request at the base price.
    network = bw.Network([1], [[1]], 0.01, 50, base_price=4, limit_price=12)
    best = bw.optimize(network, "uniform")
    assert [case.elasticity for case in best.gain_by_elasticity] == [0.25, 0.375, 0.5, 0.75, 1]
    for case in best.gain_by_elasticity:
        limit = 4 + 4 / case.elasticity
        assert case.gain == pytest.approx(6 * (limit - 6) / (limit - 4) / 4 - 1, abs=1e-5)


def test_a_price_that_nobody_would_pay_has_no_gain_to_report():
    best = bw.optimize(bw.example("opposed-flows"))
    assert best.gain_by_elasticity[-1] == (2, None, None)
    assert "a price reaches the limit" in str(best.report())


def test_a_gain_through_the_loophole_is_warned_of():
    with pytest.warns(UserWarning, match="loophole"):
        best = bw.optimize(bw.example("popular-destination"), "destination")
    assert best.outcome.revenue == pytest.approx(432.60668)
    assert "Warning: Part of this gain" in str(best.report())


def test_an_honest_gain_under_the_mean_rule_is_not_warned_of():
    with warnings.catch_warnings(action="error"):
        assert bw.optimize(bw.example("busy-station"), "destination").warnings == ()
