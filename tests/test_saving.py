import json
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import river

import hydrolib as hl
from hydrolib_io.checksums import digest

X = np.random.default_rng(0).normal([50, -2], [20, 0.1], (200, 2))
Y = np.sin(X[:, 0] / 20) * 100 + X[:, 1]


@pytest.mark.parametrize("model", [hl.ANFIS(epochs=3), hl.HIS(2), hl.FuzzyRegression()], ids=repr)
def test_regressors(model, tmp_path):
    frame = pd.DataFrame(X, columns=["a", "b"])
    model.fit(frame, Y).save(tmp_path / "m.json")
    loaded = hl.load_model(tmp_path / "m.json")
    np.testing.assert_array_equal(loaded.predict(9 * frame), model.predict(9 * frame))
    assert repr(loaded) == repr(model)


@pytest.mark.parametrize(
    "make",
    [
        lambda: hl.Auto(future_rain=True).fit(river(600, freq="h").tz_localize("UTC")),
        lambda: hl.Auto().fit(hl.resample(river(2000), "monthly", end_flow=True)),
        lambda: hl.Auto().fit(river(600)["flow"].to_numpy()),
        lambda: hl.select_anfis(river(100)["flow"], 2).model,
        lambda: hl.ARIMA((1, 0, 0), method="exact", seasonal_order=(0, 1, 0, 4)).fit(river(50)),
    ],
)
def test_forecasters_beyond_the_contract(make, tmp_path):
    (model := make()).save(tmp_path / "m.json")
    rain = [5, 0] if model.rain_known else None
    outlooks = (m.forecast(2, precip=rain) for m in (model, hl.load_model(tmp_path / "m.json")))
    pd.testing.assert_frame_equal(*outlooks)


def test_what_is_refused(tmp_path):
    file, model = tmp_path / "m.json", hl.AR(1)
    with pytest.raises(hl.InputError, match="not fitted"):
        model.save(file)
    (tmp_path / "river.csv").write_text("mine")
    with pytest.raises(hl.InputError, match="left as it is"):
        model.fit(river(50)).save(tmp_path / "river.csv")
    model.save(file)
    model.save(file)
    stored, foreign = json.loads(file.read_text()), ["object", "Popen", ["dict"]]
    for change, message in [
        ({"format_version": 2}, "later"),
        ({"model": foreign, "sha256": digest(foreign)}, "damaged"),
    ]:
        file.write_text(json.dumps(stored | change))
        with pytest.raises(hl.InputError, match=message):
            hl.load_model(file)


@pytest.mark.parametrize("name", ["m.json", "m.fis"])
def test_a_damaged_copy_gives_a_model_or_a_clear_error(tmp_path, name):
    model, file = hl.ANFIS(epochs=1, ridge=0).fit(X, Y), tmp_path / name
    (model.save if name == "m.json" else model.to_fis)(file)
    whole, rng, refused = file.read_bytes(), np.random.default_rng(0), 0
    for _ in range(400):
        start, length = rng.integers(len(whole)), rng.choice([0, 1, 1, 5, 60, 9999])
        patch = rng.choice([b"", b"0", b"-", b"9e99", b"[", b"'", b"\n", b"\xff", b" ", b"nan"])
        file.write_bytes(whole[:start] + patch + whole[start + length :])
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                loaded = hl.load_model(file)
                output, _ = loaded.predict(X), loaded.rules()
        except hl.InputError as error:
            refused += name in str(error)
        else:
            assert name == "m.fis" or (output == model.predict(X)).all()
    assert refused > 100
