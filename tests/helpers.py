"""Made-up records and small conveniences that several test files use."""

import numpy as np
import pandas as pd
from click.testing import CliRunner
from scipy.signal import lfilter

from hydrolib_book.cli import main


def river(n=600, seed=0, freq="D"):
    """A linear reservoir fed by showers."""
    rng = np.random.default_rng(seed)
    rain = rng.exponential(8, n) * (rng.random(n) < 0.3)
    flow = 1 + lfilter([0, 0.3, 0.1], [1, -0.8], rain) * rng.lognormal(0, 0.05, n)
    index = pd.date_range("2000-01-01", periods=n, freq=freq, name="date")
    return pd.DataFrame({"flow": flow, "precip": rain}, index=index)


def arma(ar=(), ma=(), n=300, seed=0):
    """A zero-mean series, with Box and Jenkins's signs."""
    shocks = np.random.default_rng(seed).normal(size=n + 200)
    return pd.Series(lfilter([1, *-np.array(ma)], [1, *-np.array(ar)], shocks)[200:])


def linear_process(last, before):
    return 0.5 * last + 0.4 * before


def wavy_process(last, before):
    """It has more bends than two rules can follow."""
    return 1.5 * np.sin(2.5 * last) + 0.4 * before


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
