import pandas as pd
import pytest
from helpers import command

import hydrolib as hl

CFS = 0.028316846592
USGS_TITLE = "# Data provided for site {site}\n#    00060     Discharge, cubic feet per second\n#\n"


def rdb(columns, rows, site="01234567"):
    """One gauge's block of a USGS file. Spaces part the cells, ~ is a space, and - is empty."""
    widths = " ".join(["5s 15s 20d", *["14n"] * (len(columns.split()) - 1)])
    lines = [f"agency_cd site_no {columns}", widths, *(f"USGS {site} {row}" for row in rows)]
    cells = [["" if c == "-" else c.replace("~", " ") for c in line.split()] for line in lines]
    return USGS_TITLE.format(site=site) + "".join("\t".join(row) + "\n" for row in cells)


USGS_DAILY = rdb(
    "datetime 06_00060_00003 06_00060_00003_cd",
    ["2003-06-30 100 A", "2003-07-01 250 A:e", "2003-07-02 - -", "2003-07-03 1200 P"],
)
USGS_MANY_COLUMNS = rdb(
    "datetime "
    + " ".join(
        f"{name} {name}_cd"
        for name in ("1_00045_00006", "2_00060_00001", "3_00060_00003", "4_00065_00003")
    ),
    [
        "2003-06-30 0.00 A - - 100 A 1.52 A",
        "2003-07-01 0.50 A 300 A 250 A 1.81 A",
        "2003-07-02 2.00 A 990 A 700 A 2.44 A",
    ],
)
USGS_QUARTER_HOURS = rdb(
    "datetime tz_cd 01_00010 01_00010_cd 02_00060 02_00060_cd 07_00065 07_00065_cd",
    [f"2003-01-30~00:{m:02} EST 6.5 P {100 + m} P 3.25 P" for m in (0, 15, 30)],
)
CAMELS_FLOW = """\
01234567 1985 12 30   100.00 A
01234567 1985 12 31   250.00 A:e
01234567 1986 01 01  -999.00 M
01234567 1986 01 02  1200.00 A
"""
CAMELS_FORCING = """\
  41.25
 210.00
 123456789
Year Mnth Day Hr\tDayl(s)\tPRCP(mm/day)\tSRAD(W/m2)\tSWE(mm)\tTmax(C)\tTmin(C)\tVp(Pa)
1985 12 29 12\t32000.00\t9.00\t200.00\t0.00\t1.00\t-1.00\t300.00
1985 12 30 12\t32010.00\t0.00\t210.00\t0.00\t-2.00\t-8.00\t310.00
1985 12 31 12\t32020.00\t4.50\t220.00\t0.00\t3.00\t-1.00\t320.00
1986 01 01 12\t32030.00\t20.25\t230.00\t0.00\t6.00\t2.00\t330.00
1986 01 02 12\t32040.00\t1.00\t240.00\t0.00\t4.00\t0.00\t340.00
"""
CANADA = """\
\ufeff\ufeffDaily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)
 ID,PARAM,Date,Value,SYM
01AB002,1,1921/03/04,12.5,
01AB002,1,1921/03/05,11.0,B
01AB002,1,1921/03/07,19.5,E
01AB002,2,1921/03/04,1.25,
"""
AUSTRALIA = """\
#,"Australian Bureau of Meteorology"
#,"Hydrologic Reference Stations"
#
#,"Daily streamflow (ML/day) and quality code"
#,"A Creek at The Ford (123456)"
#,"Catchment area:", 250.0,"km^2"
#,"Location:", 145.5000,"degrees E", 36.2500,"degrees S"
#,"Data extraction date:",2/03/2016
#
Date,Flow (ML),Bureau QCode
1971-02-03,86.400,A
1971-02-04,216.000,B
1971-02-05,43.200,G
"""
CARAVAN = """\
date,temperature_2m_max,temperature_2m_mean,total_precipitation_sum,\
potential_evaporation_sum,streamflow,dis_efas5
1995-09-30,18.5,12.5,0.0,2.1,,7.0
1995-10-01,17.0,11.0,6.5,1.9,1.25,8.0
1995-10-02,15.5,9.5,2.0,1.5,2.5,9.0
"""
MOPEX = """\
1961 930    0.0000    2.1000  -99.0000   20.0000   10.0000\r
196110 1   12.5000    2.0000    0.7500   15.0000    5.0000\r
196110 2  -99.0000    1.9000    1.5000    3.0000   -5.0000\r
"""
GAP = float("nan")
# The file, its format, its first time, the flow's units, and its columns as they should be read.
SAMPLES = {
    "usgs-daily": (
        USGS_DAILY,
        ("USGS", "2003-06-30", "m³/s"),
        {"flow": [100 * CFS, 250 * CFS, GAP, 1200 * CFS]},
    ),
    "usgs-many-columns": (
        USGS_MANY_COLUMNS,
        ("USGS", "2003-06-30", "m³/s"),
        {"flow": [100 * CFS, 250 * CFS, 700 * CFS], "precip": [0, 12.7, 50.8]},
    ),
    "usgs-quarter-hours": (
        USGS_QUARTER_HOURS,
        ("USGS", "2003-01-30 00:00", "m³/s"),
        {"flow": [100 * CFS, 115 * CFS, 130 * CFS]},
    ),
    "camels": (
        CAMELS_FLOW,
        ("CAMELS-US", "1985-12-30", "m³/s"),
        {"flow": [100 * CFS, 250 * CFS, GAP, 1200 * CFS]},
    ),
    "canada": (CANADA, ("Canada", "1921-03-04", "m³/s"), {"flow": [12.5, 11, GAP, 19.5]}),
    "australia": (AUSTRALIA, ("Meteorology", "1971-02-03", "m³/s"), {"flow": [1, 2.5, 0.5]}),
    "caravan": (
        CARAVAN,
        ("Caravan", "1995-09-30", "mm/day"),
        {"flow": [GAP, 1.25, 2.5], "precip": [0, 6.5, 2], "temp": [12.5, 11, 9.5]},
    ),
    "mopex": (
        MOPEX,
        ("MOPEX", "1961-09-30", "mm/day"),
        {"flow": [GAP, 0.75, 1.5], "precip": [0, 12.5, GAP], "temp": [15, 10, -1]},
    ),
}
REAL_SAMPLES = [
    ("usgs_daily_03290500.txt", "2012-07-01", 366, 231.46, "m³/s"),
    ("usgs_daily_many_columns_03451500.rdb", "2000-01-01", 400, 35.077, "m³/s"),
    ("usgs_15min_03287500.txt", "2014-01-01 00:00", 400, 400.46, "m³/s"),
    ("01022500_streamflow_qc.txt", "1980-01-01", 400, 11.222, "m³/s"),
    ("canada_02GB001.csv", "1913-07-08", 198, 18.010, "m³/s"),
    ("australia_410730.csv", "1963-07-05", 400, 1.5613, "m³/s"),
    ("caravan_camelses_1414.csv", "1991-10-01", 35, 2.688, "mm/day"),
    ("../downloads/03281500.dly", "1948-01-01", 19632, 1.4146, "mm/day"),
]


@pytest.mark.parametrize("name", SAMPLES)
def test_each_layout_by_content_alone(tmp_path, name):
    text, (agency, first, units), columns = SAMPLES[name]
    record = read(tmp_path, text)
    assert agency in record.attrs["format"]
    assert (record.index[0], record.attrs["units"]["flow"]) == (pd.Timestamp(first), units)
    assert record.to_dict("list") == {c: pytest.approx(v, nan_ok=True) for c, v in columns.items()}


@pytest.mark.parametrize(("name", "first", "count", "mean", "units"), REAL_SAMPLES)
def test_real_samples_by_content_alone(outside, tmp_path, name, first, count, mean, units):
    (nameless := tmp_path / "data").write_bytes((outside / "formats" / name).read_bytes())
    record = hl.read_record(nameless)
    flow = record["flow"]
    assert (flow.first_valid_index(), flow.count()) == (pd.Timestamp(first), count)
    assert flow.mean() == pytest.approx(mean, rel=2e-4)
    assert record.attrs["units"]["flow"] == units
    assert not record.attrs["format"].startswith("text table")


def test_camels_with_its_forcing(tmp_path):
    (forcing := tmp_path / "forcing").write_text(CAMELS_FORCING)
    record = read(tmp_path, CAMELS_FLOW, precip=forcing)
    assert record["precip"].tolist() == [0, 4.5, 20.25, 1]
    assert (record["temp"].tolist(), record.attrs["site"]) == ([-5, 1, 4, 2], "01234567")


def test_two_gauges_need_a_choice(tmp_path):
    rows = ["2003-06-30 14.5 A", "2003-07-01 15.0 A"]
    warmth = rdb("datetime 9_00010_00001 9_00010_00001_cd", rows, site="07654321")
    (two := tmp_path / "two.rdb").write_text(USGS_DAILY + warmth)
    result = command("read", two)
    assert result.exit_code == 2
    assert all(word in result.stderr for word in ("01234567", "07654321", "--site"))
    assert hl.read_record(two, site="01234567")["flow"].iloc[0] == pytest.approx(100 * CFS)
    assert "no flow" in command("read", two, "--site", "07654321").stderr


def test_annual_peaks_are_refused(tmp_path):
    rows = ["1991-04-12 - 5100 5 9.10", "1992-02-27 14:15 2750 - 7.35", "1993-05-03 - 880 - 4.20"]
    with pytest.raises(hl.InputError, match="peaks, not a regular"):
        read(tmp_path, rdb("peak_dt peak_tm peak_va peak_cd gage_ht", rows))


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
    with pytest.raises(hl.InputError, match="water level"):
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
