import shutil
import subprocess

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import hydrolib as hl

X = pd.DataFrame(
    np.random.default_rng(0).normal([5e6, -2], [2e6, 0.1], (200, 2)), columns=["Q(t−1)", "R(t)"]
)
Y = np.sin(X["Q(t−1)"] / 2e6) * 100 + X["R(t)"]
SHAPES = ("bell", "gaussian", "triangular", "trapezoidal")
BY_HAND = """[System]
Name='by hand'
Type='sugeno'
NumInputs=2
NumOutputs=1
NumRules=2
AndMethod='prod'
DefuzzMethod='wtaver'
[Input1]
Name='rain'
Range=[0 10]
NumMFs=2
MF1='dry':'trapmf',[0 0 1 5]
MF2='wet':'trimf',[0 8 8]
[Input2]
Name='flow'
Range=[0 4]
NumMFs=1
MF1='usual':'gbellmf',[1 2 2]
[Output1]
Name='out'
Range=[0 1]
NumMFs=2
MF1='low':'constant',[10]
MF2='high':'linear',[1 2 3]
[Rules]
1 0, 1 (1) : 1
2 1, 2 (0.5) : 1
"""


def load(tmp_path, text):
    (tmp_path / "m.fis").write_bytes(text.replace("\n", "\r\n").encode())
    return hl.load_model(tmp_path / "m.fis")


def test_mixed_shapes_weights_and_an_unused_input_worked_by_hand(tmp_path):
    model = load(tmp_path, BY_HAND)
    dry, wet = 0.25, 0.5 * 0.5 * 0.5  # at rain 4 and flow 3
    expected = (dry * 10 + wet * 13) / (dry + wet)
    assert model.predict([[4, 3], [0, 3], [8, 2]]) == pytest.approx([expected, 10, 15], rel=1e-14)
    assert model.predict(pd.DataFrame({"flow": [3], "rain": [4]})) == pytest.approx([expected])
    assert model.rules()["if"][1] == "rain is dry (≈ 0.5)"
    with pytest.warns(UserWarning, match="No rule fires"):
        assert np.isnan(model.predict([[9, 2]])[0])
    ax = hl.plots.memberships(model, "flow")
    x, grade = ax.lines[0].get_data()
    np.testing.assert_allclose(grade, 1 / (1 + (x - 2) ** 4))
    plt.close(ax.figure)
    for write, name in [(model.save, "again.json"), (model.to_fis, "again.fis")]:
        write(tmp_path / name)
        assert hl.load_model(tmp_path / name).predict([[4, 3]]) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("sugeno", "mamdani", "Mamdani"),
        ("'prod'", "'min'", "AndMethod=min"),
        ("wtaver", "wtsum", "wtsum"),
        ("gbellmf", "sigmf", "sigmf"),
        ("(0.5) : 1", "(0.5) : 2", "OR"),
        ("1 0, 1", "-1 0, 1", "NOT"),
        ("NumOutputs=1", "NumOutputs=2", "NumOutputs=2"),
        ("2 1, 2 (0.5) : 1", "", "NumRules"),
        ("[0 8 8]", "[8 0 8]", "'wet'"),
    ],
)
def test_what_cannot_be_evaluated_exactly_is_refused_by_name(tmp_path, old, new, named):
    with pytest.raises(hl.InputError, match=named):
        load(tmp_path, BY_HAND.replace(old, new))


def test_files_from_matlab(outside):
    tables = list((outside / "fis").glob("*.csv"))
    assert len(tables) == 7
    for table in tables:
        expected, model = pd.read_csv(table), hl.load_model(table.with_suffix(".fis"))
        output = model.predict(expected.iloc[:, :-2])
        np.testing.assert_allclose(output, expected["y_numpy"], rtol=1e-10, atol=1e-12)
        assert len(model.rules()) == model.n_rules_


@pytest.fixture(
    params=[hl.HIS(3), *(hl.ANFIS(3, membership=s, epochs=5) for s in SHAPES)], ids=repr
)
def exported(request, tmp_path):
    with pytest.warns(UserWarning, match="guard beyond the training range"):
        request.param.fit(X, Y).to_fis(tmp_path / "m.fis")
    return request.param.predict(X), tmp_path / "m.fis"


def test_an_export_reads_back(exported):
    np.testing.assert_allclose(hl.load_model(exported[1]).predict(X), exported[0], atol=1e-5)


@pytest.mark.skipif(not shutil.which("fuzzylite"), reason="fuzzylite is not installed")
def test_fuzzylite_agrees_with_an_export(exported, tmp_path):
    np.savetxt(tmp_path / "in.fld", X, fmt="%.12f")
    options = ["-if", "fis", "-of", "fld", "-decimals", "12", "-dheader", "false"]
    options += ["-dinputs", "false", "-i", exported[1], "-d", tmp_path / "in.fld"]
    judged = np.array(subprocess.check_output(["fuzzylite", *options]).split(), dtype=float)
    # It drops rules that are weaker than 1e-6, which shows on the few rows far from all rules.
    assert np.quantile(abs(judged - exported[0]), 0.95) < 1e-3
