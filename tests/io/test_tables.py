"""Typed and exported tables: each way of saving one gives the clean result, or names the cause."""

import io

import numpy as np
import pandas as pd
import pytest
from helpers import command, river
from hypothesis import given
from hypothesis import strategies as st

import hydrolib as hl

DAILY = (river(70) * [100, 1]).round(2)
ANNUAL = hl.load_record("zayandehrud")
PERSIAN = str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹٫")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        file = tmp_path / "river.txt"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return hl.read_record(file, **options)

    return read


def same(record, clean):
    pd.testing.assert_frame_equal(record, clean, check_freq=False, check_index_type=False)


def rows(*lines):
    return "\n".join(lines) + "\n"


SAVES = {
    "tabs": lambda t: t.replace(",", "\t"),
    "spaces": lambda t: t.replace(",", "   "),
    "bars": lambda t: t.replace(",", " | "),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": lambda t: t.replace(",", " ").replace(".", ","),
    "quoted": lambda t: "\n".join(
        '"' + r.replace(",", '","').replace(".", ",") + '"' for r in t.split()
    ),
    "old Mac": lambda t: t.replace("\n", "\r"),
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda t: t.encode("utf-16-be"),
    "code page": lambda t: t.replace("flow", "Débit").encode("cp1252"),
    "titles": lambda t: 'The "big river, 1990 to 2000\nPeriod,1990,2000\n\n# by hand\n' + t,
    "commented header": lambda t: "# " + t,
    "footer": lambda t: t + ",,\nMean,31.5\nSource: the agency, 2020\n",
    "empty rows": lambda t: t.replace("\n", ",,\n,,\n\n"),
    "t for time": lambda t: t.replace("date", "t") if "-" in t else t,
    "capitals": lambda t: t.replace("flow", "VAZÃO").replace("precip", "Prcp").upper(),
    "Persian digits": lambda t: t.translate(PERSIAN),
    "reversed": lambda t: rows(t.split()[0], *t.split()[:0:-1]),
    "twice over": lambda t: t + t,
    "row numbers": lambda t: rows(*(f"{i or ''},{row}" for i, row in enumerate(t.split()))),
}


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize(
    ("clean", "dates"), [(DAILY, "%Y-%m-%d"), (ANNUAL, "%Y")], ids=["daily", "annual"]
)
def test_ordinary_ways_to_save(read, save, clean, dates):
    same(read(SAVES[save](clean.to_csv(date_format=dates))), clean)


@pytest.mark.parametrize("separator", [",", ";", " "])
@pytest.mark.parametrize(
    "dates",
    [
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y", "%d %B %Y"),
        *("%b %d, %Y", "%Y-%m-%d 09:00", "%Y-%m-%dT00:00:00+02:00", "%m/%d/%Y 12:00 AM", "%d%b%Y"),
    ],
)
@pytest.mark.parametrize("header", [True, False])
def test_ways_to_write_a_day(read, separator, dates, header):
    lines = [f"date{separator}flow"] * header
    for stamp, flow in DAILY["flow"].items():
        text = stamp.strftime(dates)
        lines.append(separator.join([f'"{text}"' if "," in text else text, str(flow)]))
    same(read(rows(*lines)), DAILY[["flow"]])


@pytest.mark.parametrize("header", ["Jahr Monat Tag Q", ""])
def test_separate_date_columns(read, header):
    lines = [f"{t.year} {t.month} {t.day} {q}" for t, q in DAILY["flow"].items()]
    same(read(rows(header, *lines)), DAILY[["flow"]])


@pytest.mark.parametrize("cells", ["dates", "serials", "text"])
@pytest.mark.parametrize("offset", [0, 3])
def test_xlsx(read, cells, offset):
    table = DAILY.reset_index()
    if cells == "serials":
        table["date"] = (table["date"] - pd.Timestamp("1899-12-30")).dt.days
    elif cells == "text":
        table = table.assign(
            date=table["date"].dt.strftime("%d/%m/%Y"),
            flow=table["flow"].astype(str).str.replace(".", ","),
        )
    with pd.ExcelWriter(buffer := io.BytesIO()) as book:
        pd.DataFrame({"About": ["A river"]}).to_excel(book, sheet_name="Notes", index=False)
        table.to_excel(book, sheet_name="Data", index=False, startrow=offset, startcol=offset)
    same(read(buffer.getvalue()), DAILY)


def test_several_sheets_need_a_choice(read):
    with pd.ExcelWriter(buffer := io.BytesIO()) as book:
        DAILY.to_excel(book, sheet_name="Upper")
        (2 * DAILY).to_excel(book, sheet_name="Lower")
    with pytest.raises(hl.InputError, match=r"Upper, Lower.*--sheet"):
        read(buffer.getvalue())
    same(read(buffer.getvalue(), sheet="Lower"), 2 * DAILY)


@pytest.mark.parametrize(
    ("stamps", "first", "step"),
    [
        ("1341 1342 1343", "1341-01-01", "YS-JAN"),
        ("1962-63 1963-64 1964-65", "1962-01-01", "YS-JAN"),
        ("1999/2000 2000/01 2001/02", "1999-01-01", "YS-JAN"),
        ("2001-02 2001-03 2001-04", "2001-02-01", "MS"),
        ("1990-01-31 1990-02-28 1990-03-31", "1990-01-01", "MS"),
        ("1990-01-15 1990-02-15 1990-03-15", "1990-01-01", "MS"),
        ("Nov-99 Dec-99 Jan-00", "1999-11-01", "MS"),
        ("01/11/1990 01/12/1990 01/01/1991", "1990-11-01", "MS"),
        ("1990-12-31 1991-12-31 1992-12-31", "1990-01-01", "YS-JAN"),
        ("1990-09-30 1991-09-30 1992-09-30", "1989-10-01", "YS-OCT"),
        ("1990-01-01T23:00 1990-01-01T24:00 1990-01-02T01:00", "1990-01-01 23:00", "h"),
        (
            "2021-03-28T01:00+01:00 2021-03-28T03:00+02:00 2021-03-28T04:00+02:00",
            "2021-03-28 01:00",
            "h",
        ),
    ],
)
def test_steps_and_period_starts(read, stamps, first, step):
    record = read(rows("date,Q", *(f"{s},{i}" for i, s in enumerate(stamps.split()))))
    assert (record.index[0], record.index.freqstr) == (pd.Timestamp(first), step)
    assert record["flow"].tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("start", "labels", "options", "first"),
    [
        (0, ("1990", "1991"), {}, "1990-01"),
        (9, ("1989-90", "1990-91"), {}, "1989-10"),
        (9, ("1990", "1991"), {}, "1989-10"),
        (9, ("1990", "1991"), {"year_label": "start"}, "1990-10"),
    ],
)
def test_years_down_and_months_across(read, start, labels, options, first):
    months = np.roll(pd.date_range("2000", periods=12, freq="MS").strftime("%b"), -start)
    lines = [
        ",".join([label, *(str(12 * i + m) for m in range(12)), "99"])
        for i, label in enumerate(labels)
    ]
    record = read(rows(",".join(["Year", *months, "Annual"]), *lines), **options)
    assert (record.index[0], record["flow"].tolist()) == (pd.Timestamp(first), list(range(24)))


def test_local_clock_times_need_their_zone(read):
    stamps = pd.date_range("2021-10-31", periods=6, freq="h", tz="Europe/Paris")
    text = rows("time,Q", *(f"{t:%Y-%m-%d %H:%M},{i}" for i, t in enumerate(stamps)))
    with pytest.raises(hl.InputError, match="--timezone"):
        read(text)
    assert read(text, timezone="Europe/Paris")["flow"].tolist() == list(range(6))


@pytest.mark.parametrize("code", ["-99", "-999.0", "-9999", "-999999", "-99.9", "NA", "Ice", ""])
def test_missing_codes_become_gaps_before_conversion(read, code):
    record = read(rows("year,Q (l/s)", "1990,500", f"1991,{code}", "1992,-20"))
    assert record["flow"].fillna(9).tolist() == [0.5, 9, -0.02]
    assert "Negative flow" in record.attrs["notes"][-1]


@pytest.mark.parametrize(
    ("header", "options", "value", "units"),
    [
        ("date,Q", {}, 1, "unknown"),
        ("date,Q (1000 cfs)", {}, 28.3168, "m³/s"),
        ("date,flow_1000_cfs", {}, 28.3168, "m³/s"),
        ("date,Q (10³ m³/s)", {}, 1000, "m³/s"),
        ("date,Q (million m3/day)", {}, 1e6 / 86400, "m³/s"),
        ("Flow in thousands of cubic feet per second\ndate,Q", {}, 28.3168, "m³/s"),
        ("date,Q (mL/s)", {"units": "millilitres/s"}, 1e-6, "m³/s"),
        ("date,Q x10 (m3/s)", {"units": "0.1 m3/s"}, 0.1, "m³/s"),
        ("date,Q [l/s/km2]", {}, 1, "unknown"),
        ("date,Q", {"units": "cfs"}, 0.0283168, "m³/s"),
        ("date,discharge_cfs", {}, 0.0283168, "m³/s"),
        ("date,Q [m3 s-1]", {}, 1, "m³/s"),
        ("date,Flow ML/day", {}, 1 / 86.4, "m³/s"),
        ("date,Q\n,l/s", {}, 0.001, "m³/s"),
        ("Daily flow in cubic feet per second\ndate,Q", {}, 0.0283168, "m³/s"),
        ("date,runoff (inches)", {}, 25.4, "mm/day"),
        ("date,runoff (mm)", {"area": 86.4}, 1, "m³/s"),
    ],
)
def test_units(read, header, options, value, units):
    record = read(rows(header, "1990-01-01,1", "1990-01-02,1"), **options)
    assert record["flow"].iloc[0] == pytest.approx(value, rel=1e-5)
    assert record.attrs["units"]["flow"] == units


@pytest.mark.parametrize("values", ['"1,234.5"|987', "1.234,5|987", "1 234,5|987", "1'234.5|987"])
def test_thousands_separators(read, values):
    first, second = values.split("|")
    assert read(rows("year;Q", f"1990;{first}", f"1991;{second}"))["flow"].tolist() == [1234.5, 987]


GOOD = [f"1990-01-{day},1" for day in range(11, 29)]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["date,Q", "01/02/1990,1", "01/03/1990,1", "01/04/1990,1"], "line 2.*--date-order"),
        (["year;Q", "1990;987", "1991;1.234"], "line 3.*--decimal"),
        (["date,Q1,Q2", "1990-01-01,1,2", "1990-01-02,1,2"], "Q1, Q2.*--flow-column"),
        (["date,level", *GOOD], "no flow.*level"),
        (["date,Q", *GOOD, "1990-01-12,2"], "line 3: 1990-01-12 comes again on line 20"),
        (["date,Q", "1990-01-1O,1", *GOOD], "line 2.*not a date"),
        (["date,Q", *GOOD, "1990-02-30,1"], "line 20.*not a date"),
        (["date,Q", *GOOD[:5], ",3", *GOOD[5:]], "line 7.*not a date"),
        (["date,Q", *GOOD, "1990-01-29,1O"], "line 20.*not a number"),
        (["date,Q", *GOOD, "1990-01-29,1,5"], "line 20.*more values"),
        (["date,Q", *GOOD, "9990-01-29,1"], "line 20.*Correct its year"),
        (["date,Q", *GOOD[:5], "9990-01-06,1", *GOOD[6:]], "line 7.*Correct its year"),
        (
            ["date,Q", *(f"1990-01-01 00:00:0{s},1" for s in range(5)), "1991-01-01 00:00:00,1"],
            "year",
        ),
        (["year,Q", "1990,see note", "1991,1", "1992,2"], "line 2.*not a number"),
        (["date,Q (mL/s)", *GOOD], "millilitres or megalitres"),
        (["date,Q x10 (m3/s)", *GOOD], "either way.*--units"),
        (["date,Sediment discharge (t/d)", *GOOD], "no flow"),
        (["date,value (ft)", *GOOD], "water level"),
        (["date,Qmax,Qmin", *(f"{row},2" for row in GOOD)], "several columns"),
        (["Water year,month,Q", *(f"1990,{m},1" for m in range(1, 13))], "--water-year-start"),
        (["1990,inf", "1991,1", "1992,2"], "line 1.*not a number"),
        (["year,Q,P", "1990,1,2 mm", "1991,1,3 mm"], "line 2.*not a number"),
        (["date Q P", "1990-01-01 1 2", "1990-01-02 3"], "line 3.*fewer values"),
        (["date,Q", *(f"1390/01/{day},1" for day in range(20, 32))], "Solar Hijri"),
        (["<html>Not found</html>"], "no rows with a date"),
        ([""], "empty"),
    ],
)
def test_a_refusal_names_the_file_the_line_and_the_fix(read, lines, message):
    with pytest.raises(hl.InputError, match=f"river.txt.*{message}"):
        read(rows(*lines))


@pytest.mark.parametrize("step", ["D", "h"])
def test_a_rain_file_lines_up(read, tmp_path, step):
    rain = DAILY["precip"].shift(freq="9h")
    if step == "h":
        rain = (DAILY["precip"] / 24).reindex(
            pd.date_range("2000", periods=70 * 24, freq="h"), method="ffill"
        )
    rain.to_csv(tmp_path / "rain.csv")
    same(read(DAILY[["flow"]].to_csv(), precip=tmp_path / "rain.csv"), DAILY)


def test_resampling_readings_whose_spacing_changes(read):
    stamps = pd.date_range("2000", periods=96, freq="h").append(
        pd.date_range("2000-01-05", periods=200, freq="15min")
    )
    record = read(pd.Series(stamps.day, stamps, name="Q").to_csv(), resample="daily")
    assert record["flow"].fillna(0).tolist() == [1, 2, 3, 4, 5, 6, 0]


@pytest.mark.parametrize(
    ("change", "options", "warning"),
    [
        (lambda r: r, {}, None),
        (lambda r: r, {"units": "m3/s", "precip_units": "mm", "area": 10}, "more runoff"),
        (lambda r: r.assign(precip=r["precip"].shift(3)), {}, "leads the rain"),
        (lambda r: r.assign(flow=r["flow"].mask(r.index.month < 3, 2.5)), {}, "stays at 2.5"),
    ],
)
def test_warnings_of_the_implausible(read, change, options, warning):
    notes = [
        n for n in read(change(river(300)).to_csv(), **options).attrs["notes"] if "Warning" in n
    ]
    assert [warning in note for note in notes] == [True] * bool(warning)


def test_the_csv_that_read_prints_reads_back(read, tmp_path):
    (file := tmp_path / "in.csv").write_text(SAVES["decimal commas"](DAILY.to_csv()))
    printed = command("read", file, "--csv").stdout
    assert printed.startswith("date,flow,precip\n2000-01-01,")
    same(read(printed), DAILY)


@given(position=st.integers(0, 400), junk=st.text(',;"\t\n -:/.#0179eT\x00é', max_size=4))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, position, junk):
    text, file = DAILY[:20].to_csv(), tmp_path_factory.mktemp("damaged") / "river.csv"
    file.write_text(text[:position] + junk + text[position + 2 :], encoding="utf-8")
    assert command("read", file).exit_code in (0, 2)
