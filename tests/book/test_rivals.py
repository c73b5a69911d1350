import basins
import numpy as np
import pytest
from sklearn.linear_model import LinearRegression

import hydrolib as hl
from hydrolib_book import paper_networks, rivals

X = np.random.default_rng(0).uniform(0, 1, (600, 2))
Y = 3 * X[:, 0] * X[:, 1] + X[:, 0]


@pytest.mark.parametrize("name", ["Quadratic", "Perceptron", "Boosting"])
def test_a_rival_learns_a_product_and_goes_on_as_a_line(name):
    model, line = rivals()[name].fit(X[:400], Y[:400]), LinearRegression().fit(X[:400], Y[:400])
    errors, line_errors = (m.predict(X[400:]) - Y[400:] for m in (model, line))
    assert errors.std() < 0.5 * line_errors.std()
    far = [[5, 0.5], [6, 0.5]]
    assert np.diff(model.predict(far)) == pytest.approx(line.coef_[0])


def test_cross_validation_keeps_the_grid_from_exploding():
    record = basins.arid(4)
    plain = {"transform": "log", "offset": None, "linear_tail": False}
    grid = hl.ANFIS(membership="gaussian", epochs=5, ridge=0)
    frame = hl.Lagged(grid, precip_lags=[1, 2], **plain)
    chosen = paper_networks(frame, record[:730])
    nse = hl.compare({"undamped": frame, **chosen}, record, split=0.5).scores["nse"]
    assert nse["undamped"] < 0 < nse["ANFIS"]
