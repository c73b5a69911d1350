import hashlib

import pytest

import hydrolib as hl
from hydrolib_io import catalogue
from hydrolib_io.sources import describe_input, distinct_names

BUNDLED = {
    "zayandehrud": (33, 60.89),
    "nile": (100, 1120),
    "flat-brook": (80, 4.683),
    "flat-brook-monthly": (960, 2.908),
    "delaware": (80, 486.559),
    "leaf-river": (11322, 7.3058),
    "au-saumon": (10533, 0.63),
    "black-river": (26304, 0.265),
    "airline": (144, 112),
}


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_records(name):
    record = hl.load_record(name)
    assert (len(record), record["flow"].iloc[0]) == BUNDLED[name]
    assert record.index.freq is not None
    assert record.attrs["units"]["flow"] != "unknown"


def test_downloaded_records(downloads):
    assert hl.load_record("kentucky")["flow"].mean() == pytest.approx(1.4146, abs=1e-4)
    assert len(hl.load_record("births")) == 365


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Put a made-up file in the download folder, under a named record's own entry."""
    monkeypatch.setenv("HYDROLIB_DATA", str(tmp_path))

    def put(name, text):
        entry = catalogue.catalogue()[name]
        (path := tmp_path / entry["file"]).write_bytes(text.encode())
        monkeypatch.setitem(entry, "sha256", hashlib.sha256(text.encode()).hexdigest())
        return path

    return put


def test_kentucky_is_a_mopex_file_cut_at_its_last_flow(stand_in):
    rows = [
        f"1950 1{day:2}{3:10.4f}{1:10.4f}{flow:10.4f}{8:10.4f}{2:10.4f}\r\n"
        for day, flow in enumerate([0.5, -99, 1.5, -99], 9)
    ]
    stand_in("kentucky", "".join(rows))
    record = hl.load_record("kentucky")
    assert record.fillna(0).to_numpy().tolist() == [[0.5, 3, 5], [0, 3, 5], [1.5, 3, 5]]
    assert ("Kentucky" in record.attrs["name"], record.attrs["units"]["flow"]) == (True, "mm/day")


def test_births_are_counts_and_a_changed_download_is_refused(stand_in):
    path = stand_in("births", '"Date","Births"\r\n"1959-01-30",7\r\n"1959-01-31",9')
    record = hl.load_record("births")
    assert (record["flow"].tolist(), record.attrs["units"]["flow"]) == ([7, 9], "births a day")
    path.write_bytes(path.read_bytes() + b"0")
    with pytest.raises(hl.InputError, match="hash differs"):
        hl.load_record("births")


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(hl.InputError, match="Did you mean 'leaf-river'"):
        hl.load_record("leaf_river")


def test_the_sample_is_sixty_pinned_files(stand_in):
    names = list(distinct_names(["sample"]))
    assert len(names) == 60
    assert {len(catalogue.catalogue()[name]["sha256"]) for name in names} == {64}
    assert catalogue.sample_rivers().empty
    days = [(1949, 12, 31), (1950, 1, 1), (1950, 1, 2)]
    stand_in(names[0], "".join(f"{y}{m:2}{d:2}" + f"{d:10.4f}" * 5 + "\n" for y, m, d in days))
    assert hl.load_record("mopex-01060000")["flow"].tolist() == [1, 2]


def test_the_samples_places(downloads):
    places = catalogue.sample_rivers()
    assert places["area"].agg(["min", "max"]).tolist() == pytest.approx([174, 9886], abs=1)
    assert places.loc["mopex-01060000", "latitude"] == 43.7992


def test_the_world_is_47_pinned_rivers_of_six_countries():
    entries = [catalogue.catalogue()[name] for name in distinct_names(["world"])]
    assert (len(entries), len({entry["country"] for entry in entries})) == (47, 6)
    assert all(len(entry["url"].split("/")[5]) == 40 for entry in entries)  # a commit


def test_a_brazilian_flow_becomes_a_depth(stand_in):
    rows = "".join(f"1980-01-0{day},{day},15,10.04\n" for day in (1, 2, 3))
    stand_in("br_71200000", "date,precipitation,temperature,streamflow_m3s\n" + rows)
    record = hl.load_record("br_71200000")  # its area is 1,004 km²
    assert record.iloc[0].tolist() == pytest.approx([0.864, 1, 15])


@pytest.mark.parametrize(
    ("name", "first_day"),
    [
        ("au_120002C", [0.0214, 1.2967]),
        ("ch_2018", [1.303, 4.27, -1.91]),
        ("gb_21009", [1.08, 0.01, 5.8]),
        ("cl_9116001", [0.700082, 0, 14.673295]),
    ],
)
def test_the_worlds_files(downloads, name, first_day):
    assert hl.load_record(name).iloc[0].tolist() == pytest.approx(first_day, abs=1e-6)


def test_rivers_that_share_a_zip_are_told_apart(stand_in):
    stand_in("au_120002C", "a zip")
    first, second = (
        describe_input(name, {}) | {"source": ""} for name in ("au_120002C", "au_204046")
    )
    assert first != second
