import pandas as pd
import pytest
from helpers import command

import hydrolib as hl

SAMPLES = [
    ("usgs_daily_03290500.txt", "2012-07-01", 366, 231.46, "m³/s"),
    ("usgs_daily_many_columns_03451500.rdb", "2000-01-01", 400, 35.077, "m³/s"),
    ("usgs_15min_03287500.txt", "2014-01-01 00:00", 400, 400.46, "m³/s"),
    ("01022500_streamflow_qc.txt", "1980-01-01", 400, 11.222, "m³/s"),
    ("canada_02GB001.csv", "1913-07-08", 198, 18.010, "m³/s"),
    ("australia_410730.csv", "1963-07-05", 400, 1.5613, "m³/s"),
    ("caravan_camelses_1414.csv", "1991-10-01", 35, 2.688, "mm/day"),
    ("../downloads/03281500.dly", "1948-01-01", 19632, 1.4146, "mm/day"),
]
CFS = 0.028316846592


@pytest.mark.parametrize(("name", "first", "count", "mean", "units"), SAMPLES)
def test_real_samples_by_content_alone(outside, tmp_path, name, first, count, mean, units):
    (nameless := tmp_path / "data").write_bytes((outside / "formats" / name).read_bytes())
    record = hl.read_record(nameless)
    flow = record["flow"]
    assert (flow.first_valid_index(), flow.count()) == (pd.Timestamp(first), count)
    assert flow.mean() == pytest.approx(mean, rel=2e-4)
    assert record.attrs["units"]["flow"] == units
    assert not record.attrs["format"].startswith("text table")


def test_camels_with_its_forcing(outside):
    files = [
        outside / f"formats/01022500_{n}.txt" for n in ("streamflow_qc", "lump_nldas_forcing_leap")
    ]
    record = hl.read_record(files[0], precip=files[1])
    assert record["precip"].mean() == pytest.approx(2.8397, abs=1e-4)
    assert (record["temp"].iloc[0], record.attrs["site"]) == (-5.69, "01022500")


def test_two_gauges_and_peaks(outside):
    result = command("read", two := outside / "formats/usgs_two_gauges.rdb")
    assert result.exit_code == 2
    assert all(word in result.stderr for word in ("09070500", "09071750", "--site"))
    assert hl.read_record(two, site="09070500")["flow"].iloc[0] == pytest.approx(820 * CFS)
    assert "no mean discharge" in command("read", two, "--site", "09071750").stderr
    with pytest.raises(hl.InputError, match="peaks, not a regular"):
        hl.read_record(outside / "formats/usgs_annual_peaks.txt")


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "file").write_bytes(text.encode(encoding))
    return hl.read_record(tmp_path / "file", **options)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (" Value", ["12.300", "-999.000", "1.100"]),
        (
            " Original; Calculated; Flag",
            ["9.000; 12.300; 1", "-999.000; -999.000; -999", "1.100; -999.000; -999"],
        ),
    ],
)
def test_grdc(tmp_path, header, rows):
    lines = [
        "# GRDC-No.: 1234567",
        "# Unit of measure:  m³/s",
        "# DATA",
        f"YYYY-MM-DD;hh:mm;{header}",
    ]
    lines += [f"1990-01-0{day};--:--;     {row}" for day, row in enumerate(rows, 2)]
    record = read(tmp_path, "\r\n".join(lines), "latin-1")
    assert record["flow"].fillna(0).tolist() == [12.3, 0, 1.1]
    assert (record.attrs["units"]["flow"], record.index[0].day) == ("m³/s", 2)


def test_usgs_across_a_clock_change_with_ice(tmp_path):
    rows = ["00:30\tEDT\t1", "01:00\tEDT\t2", "01:30\tEDT\tIce", "01:00\tEST\t4", "01:30\tEST\t5"]
    lines = [
        "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd",
        "5s\t15s\t20d\t6s\t14n\t10s",
    ]
    record = read(tmp_path, "\n".join(lines + [f"USGS\t01234567\t2020-11-01 {r}\tP" for r in rows]))
    assert record.index[-1] == pd.Timestamp("2020-11-01 01:30")
    assert (record["flow"].fillna(0) / CFS).tolist() == pytest.approx([1, 2, 0, 4, 5])


def test_usgs_monthly_statistics(tmp_path):
    lines = [
        "agency_cd\tsite_no\tparameter_cd\tts_id\tyear_nu\tmonth_nu\tmean_va",
        "5s\t15s\t5s\t3n\t4s\t2s\t12n",
    ]
    lines += [f"USGS\t01234567\t00060\t77\t1990\t{month}\t100" for month in (1, 2, 3)]
    record = read(tmp_path, "\n".join(lines))
    assert (record.index.freqstr, record["flow"].mean()) == ("MS", pytest.approx(100 * CFS))


def test_canada_leaves_levels_out(tmp_path):
    rows = [f"01AB002,{kind},2001/01/0{day},{kind * day}," for kind in (1, 2) for day in (1, 2, 3)]
    assert read(tmp_path, "\n".join([" ID,PARAM,Date,Value,SYM", *rows]))["flow"].tolist() == [
        1,
        2,
        3,
    ]
    with pytest.raises(hl.InputError, match="only levels"):
        read(tmp_path, "\n".join([" ID,PARAM,Date,Value,SYM", *rows[3:]]))


def test_canada_in_real_time(tmp_path):
    lines = [
        " ID,Date,Water Level / Niveau d'eau (m),Grade,QA/QC,Discharge / Débit (cms),Grade,QA/QC"
    ]
    lines += [f"01AB002,2024-05-01T00:{m}:00-05:00,1.5,,1,7.25,,1" for m in ("00", "05", "10")]
    record = read(tmp_path, "\n".join(lines))
    assert (record["flow"].tolist(), record.attrs["units"]["flow"]) == ([7.25] * 3, "m³/s")


def test_australias_water_data_online(tmp_path):
    lines = [
        "#Station Long Name,A Creek",
        "#Unit Symbol,cumec",
        "#Timestamp,Value,Quality Code,Interpolation Type",
    ]
    lines += [f"2001-01-0{day}T09:00:00.000+10:00,0.{day},10,603" for day in (1, 2, 3)]
    record = read(tmp_path, "\n".join(lines))
    assert (record["flow"]["2001-01-02"], record.attrs["units"]["flow"]) == (0.2, "m³/s")
