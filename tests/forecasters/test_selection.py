import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import linear_process, river, wavy_process

import hydrolib as hl
from hydrolib.evaluation.montecarlo import proportion, replicate
from hydrolib.fuzzy import growth, sugeno
from hydrolib.fuzzy.consequents import LeastSquares
from hydrolib.fuzzy.selection import f_test
from hydrolib.stats import simulate


def series(seed, process=linear_process):
    return simulate(process, 200, np.random.default_rng(seed))


def test_the_f_test_is_statsmodels():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(50, 5)), rng.normal(size=50)
    small, large = sm.OLS(y, X[:, :2]).fit(), sm.OLS(y, X).fit()
    assert f_test(small.ssr, large.ssr, 2, 5, 50) == pytest.approx(large.compare_f_test(small)[:2])


@pytest.mark.parametrize("seed", range(6))
def test_candidates_share_rows_and_never_fit_worse(seed):
    steps = hl.select_anfis(series(seed), max_lag=4, max_mfs=4, level=0.3).steps
    assert (steps["n"] == 196).all()
    assert (steps["increment"].dropna() >= 0).all()
    path = steps[steps["chosen"]][1:]
    rises, is_rule = steps["R2"][steps["chosen"]].diff()[1:], path["stage"] == "rules"
    np.testing.assert_allclose(rises[~is_rule], path["increment"][~is_rule])
    # A new rule gets no credit for what further training of the smaller network gains.
    assert (path["increment"][is_rule] <= rises[is_rule] + 1e-12).all()


def test_a_new_rule_is_tested_against_a_network_trained_as_long():
    z, epochs = series(0, wavy_process), 2  # so few that further training still gains
    steps = hl.select_anfis(z, 2, stages=["rules"], max_rules=3, epochs=epochs).steps
    start, larger = steps.iloc[0], steps.iloc[1]
    assert larger["F"] > 0

    # The larger network has had two rounds of training: one before its new rule, and one after.
    rows = np.column_stack([z[1:-1], z[:-2], z[2:]])
    scaled = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    data = LeastSquares(sugeno.with_ones(scaled[:, :2]), scaled[:, 2])
    once = growth.tune(data, growth.starting_premises(data.inputs, 2), epochs)
    twice = growth.tune(data, once.premises, epochs)
    sse_once, sse_twice = (fit.history[-1] * rows[:, 2].var() for fit in (once, twice))
    assert sse_once == pytest.approx(start["SSE"])
    assert sse_twice < 0.999 * sse_once

    fair, _ = f_test(sse_twice, larger["SSE"], start["k"], larger["k"], start["n"])
    assert larger["F"] == pytest.approx(fair)


def test_the_model_is_the_chosen_network_and_can_be_backtested():
    z = series(1) + 5
    chosen = hl.select_anfis(z, max_lag=2)
    last = chosen.steps[chosen.steps["chosen"]].iloc[-1]
    fitted = chosen.model.regressor_.predict(chosen.model.training_rows()[0])
    ours = hl.scores(z[2:].to_numpy(), fitted)
    assert ours["mse"] * 198 == pytest.approx(last["SSE"])
    assert ours["r2_uncentred"] == pytest.approx(last["R2"], abs=1e-4)
    assert chosen.model.regressor_.n_rules_ == chosen.n_rules
    assert hl.backtest(chosen.model, z).notna().all(axis=None)


def test_rain_can_be_chosen():
    chosen = hl.select_anfis(river(), precip_lags=[1, 5], max_rules=2, test="bootstrap", n_boot=19)
    assert chosen.precip_lags == [1]


def test_the_bootstrap_finds_real_bends_and_is_seeded():
    first, again = (
        hl.select_anfis(
            simulate(wavy_process, 600, np.random.default_rng(1)), 2, test="bootstrap", n_boot=19
        )
        for _ in range(2)
    )
    assert first.n_mfs == 3
    pd.testing.assert_frame_equal(first.steps, again.steps)


def test_a_monte_carlo_study_does_not_depend_on_the_workers():
    def experiment(rng):
        return {"sse": hl.select_anfis(simulate(linear_process, 50, rng)).steps["SSE"].min()}

    alone, shared = (replicate(experiment, 4, seed=1, jobs=jobs) for jobs in (1, 2))
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)
    assert alone["sse"].is_unique


def test_proportion_has_wilsons_interval():
    assert proportion([True] * 25 + [False] * 25).tolist() == pytest.approx(
        [0.5, 0.3664, 0.6336], abs=1e-4
    )


@pytest.mark.parametrize(
    "setting", [{"test": "t"}, {"level": 5}, {"max_lag": 0}, {"n_boot": 5, "test": "bootstrap"}]
)
def test_bad_settings_are_named(setting):
    with pytest.raises(hl.InputError, match=next(iter(setting))):
        hl.select_anfis(series(0), **setting)
