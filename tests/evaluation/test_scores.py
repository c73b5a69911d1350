import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import arma, river
from scipy import stats
from sklearn import metrics

import hydrolib as hl
from hydrolib.evaluation.splitting import split_position
from hydrolib.evaluation.statistics import diebold_mariano


def test_scores_match_independent_formulas():
    observed, forecast = river(seed=1)["flow"], river(seed=2)["flow"]
    ours = hl.scores(observed, forecast)
    r = stats.pearsonr(observed, forecast)[0]
    ratios = [r, forecast.std() / observed.std(), forecast.mean() / observed.mean()]
    expected = {
        "nse": metrics.r2_score(observed, forecast),
        "rmse": metrics.root_mean_squared_error(observed, forecast),
        "mse": metrics.mean_squared_error(observed, forecast),
        "mae": metrics.mean_absolute_error(observed, forecast),
        "mape": 100 * metrics.mean_absolute_percentage_error(observed, forecast),
        "corr": r,
        "kge": 1 - np.linalg.norm(np.subtract(ratios, 1)),
        "r2_uncentred": metrics.pairwise.cosine_similarity([observed], [forecast])[0, 0] ** 2,
    }
    assert ours[list(expected)].to_dict() == pytest.approx(expected)


def test_a_case_worked_by_hand():
    ours = hl.scores([0, 2, 4, np.nan], [1, 1, 6, 3], n_parameters=1)
    expected = {"n": 3, "mre": 0.5, "msre": 0.25, "skill": 3 / 8, "noise_to_signal": 3**0.5 / 2}
    assert ours[list(expected)].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize("lead", [1, 3])
def test_persistence_has_no_skill_at_its_own_lead_even_with_rows_dropped(lead):
    record = river()
    record.iloc[500:505] = np.nan
    table = hl.backtest(hl.Persistence(), record, lead=lead).dropna()
    assert hl.scores(table["observed"], table["forecast"])["skill"] == 0


def test_undefined_and_impossible_scores():
    assert np.isnan(hl.scores([0.1] * 3, [1, 2, 3])["nse"])
    with pytest.raises(hl.InputError, match="3 observations and 2"):
        hl.scores([1, 2, 3], [1, 2])


@pytest.mark.parametrize("split", ["1941", 1941, 0.7, "0.7", pd.Timestamp("1941-01-01")])
def test_ways_to_write_a_split(split):
    assert split_position(hl.load_record("nile").index, split) == 70


@pytest.mark.parametrize("split", ["2050", "1800", 1.5, 70, "01/02/1941", None])
def test_bad_splits(split):
    with pytest.raises(hl.InputError, match="split"):
        split_position(hl.load_record("nile").index, split)


def test_diebold_mariano_at_lead_1_is_a_paired_t_test():
    a, b = (pd.Series(e) for e in np.random.default_rng(0).normal(size=(2, 50)))
    assert diebold_mariano(a, b).tolist() == pytest.approx(list(stats.ttest_rel(a**2, b**2)))


def test_diebold_mariano_allows_for_overlapping_forecasts():
    a, b = (arma(ma=[-0.8, -0.6], n=200, seed=seed) for seed in (0, 1))
    hac = {"maxlags": 2, "kernel": "uniform", "use_correction": False}
    theirs = sm.OLS(a**2 - b**2, np.ones(200)).fit(cov_type="HAC", cov_kwds=hac).tvalues.item()
    harvey = np.sqrt((200 + 1 - 2 * 3 + 3 * 2 / 200) / 200)
    assert diebold_mariano(a, b, lead=3)["statistic"] == pytest.approx(theirs * harvey)


def test_a_lost_lead_is_never_guessed():
    table = hl.backtest(hl.AR(2), river(), lead=3)
    right = hl.scores(table["observed"], table["forecast"], reference=table["observed"].shift(3))
    pd.testing.assert_series_equal(hl.scores(table["observed"], table["forecast"]), right)
    table = table.copy()  # older pandas keeps the columns that were taken out, with their attrs
    table.attrs = {}
    pd.testing.assert_series_equal(hl.scores(table["observed"], table["forecast"], lead=3), right)
    with pytest.warns(UserWarning, match="lead="):
        unsure = hl.scores(table["observed"], table["forecast"])
    pd.testing.assert_series_equal(unsure, right.mask(right.index == "skill"))


def skill_against_persistence(observed, forecast, lead):
    latest = observed.shift(lead)
    return 1 - ((forecast - observed)[lead:] ** 2).sum() / ((latest - observed) ** 2).sum()


@pytest.mark.filterwarnings("error")
def test_the_lead_is_the_forecasts_own():
    record = river()
    day, week = (hl.backtest(hl.AR(2), record, lead=k, level=None) for k in (1, 7))
    compared = hl.compare({"AR": hl.AR(2)}, record, lead=7).forecasts
    model = hl.AR(2).fit(record[:420])
    for forecast in week.forecast, compared.AR, model.predict(record, 7)[420:], week[["forecast"]]:
        expected = skill_against_persistence(day.observed, week.forecast, 7)
        assert hl.scores(day.observed, forecast)["skill"] == pytest.approx(expected)
    again = model.predict(compared.observed, 3)
    expected = skill_against_persistence(compared.observed, again, 3)
    assert hl.scores(compared.observed, again)["skill"] == pytest.approx(expected)


def test_a_lead_is_not_borrowed_from_a_neighbour():
    day, week = (hl.backtest(hl.AR(2), river(), lead=k, level=None) for k in (1, 7))
    compared = hl.compare({"AR": hl.AR(2)}, river()).forecasts
    for forecast in (
        day.assign(week=week.forecast).week,
        compared.assign(forecast=week.forecast).forecast,
        week.forecast.to_numpy(),
    ):
        with pytest.warns(UserWarning, match="lead=") as caught:
            assert np.isnan(hl.scores(day.observed, forecast)["skill"])
        assert caught[0].filename == __file__


def test_a_year_is_no_row_number():
    with pytest.raises(hl.InputError, match="no dates"):
        hl.backtest(hl.AR(1), arma(n=3000), split="1975")


def test_the_efficiency_of_logarithms_weighs_low_flows():
    observed = np.array([0.0, 1, 10, 389])  # the offset is 1
    logs = np.log([1, 2, 11, 390])
    low, high = (hl.scores(observed, observed + error) for error in ([0, 2, 0, 0], [0, 0, 0, 2]))
    assert low["nse_log"] == pytest.approx(1 - np.log(2) ** 2 / (4 * logs.var()))
    assert low["nse"] == high["nse"] and high["nse_log"] > 0.9999
    assert np.isnan(hl.scores([-1, 2], [1, 2])["nse_log"])
