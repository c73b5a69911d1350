import numpy as np
import pytest
from helpers import river
from scipy import stats
from sklearn.linear_model import LinearRegression

import hydrolib as hl

RECORD = river()
MODELS = {"AR": hl.AR(4), "rain": hl.Lagged(LinearRegression(), precip_lags=[1, 2])}


def test_models_are_scored_on_the_same_times_against_persistence():
    record = RECORD.copy()
    record.iloc[500] = np.nan
    result = hl.compare(MODELS, record, lead=2, level=0.8)
    alone = hl.backtest(hl.AR(4), record, lead=2, level=0.8).dropna()
    assert result.scores["n"].tolist() == [len(alone)] * 3
    mse = ((alone["forecast"] - alone["observed"]) ** 2).mean()
    latest = ((record["flow"].shift(2) - alone["observed"]) ** 2).mean()
    inside = alone["observed"].between(alone["lower"], alone["upper"]).mean()
    ours = result.scores.loc["AR", ["mse", "skill", "coverage"]]
    assert ours.tolist() == pytest.approx([mse, 1 - mse / latest, inside])
    assert len(result.plot().lines) == 4


def test_each_gap_is_tested():
    result = hl.compare(MODELS, RECORD)
    squares = result.forecasts.sub(result.forecasts["observed"], axis=0) ** 2
    for column, rival in {"p_best": "rain", "p_persistence": "Persistence"}.items():
        expected = stats.ttest_rel(squares["AR"], squares[rival]).pvalue
        assert result.scores.loc["AR", column] == pytest.approx(expected)
    assert result.at(3).scores.equals(hl.compare(MODELS, RECORD, lead=3).scores)


def test_a_fitted_model_must_not_have_seen_the_test_period():
    with pytest.raises(hl.InputError, match="part of the test period"):
        hl.compare({"AR": hl.AR().fit(RECORD[:421])}, RECORD, refit=False)
    assert len(hl.compare({"AR": hl.AR().fit(RECORD[:420])}, RECORD, refit=False).forecasts) == 180


def test_a_simulation_is_declared():
    model = hl.Lagged(LinearRegression(), precip_lags=[0])
    assert "taken as known" in repr(hl.compare({"wet": model}, RECORD))


@pytest.mark.parametrize("models", [[hl.AR()], {"Persistence": hl.AR()}, {"x": hl.HIS()}])
def test_misuse_gets_a_clear_error(models):
    with pytest.raises(hl.InputError):
        hl.compare(models, RECORD)
