import functools
import hashlib
import http.server
import threading

import pytest
from helpers import command

import hydrolib as hl
from hydrolib.records import catalogue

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


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A catalogue whose only record is on a loopback server."""
    (tmp_path / "www").mkdir()
    file = tmp_path / "www" / "brook.csv"
    file.write_text("year,flow\n2000,1\n2001,2\n")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=file.parent)
    server = http.server.HTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    entry = {
        "title": "Brook",
        "file": file.name,
        "units": "m³/s",
        "url": f"http://127.0.0.1:{server.server_port}/{file.name}",
        "sha256": hashlib.sha256(file.read_bytes()).hexdigest(),
    }
    monkeypatch.setattr(catalogue, "catalogue", lambda: {"brook": entry})
    monkeypatch.setenv("HYDROLIB_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield file
    server.shutdown()
    server.server_close()


def test_download_fetches_once_into_the_chosen_folder(served, tmp_path):
    with pytest.raises(hl.InputError, match="hydrolib download"):
        hl.load_record("brook")
    assert command("download").stdout.strip() == str(tmp_path / "cache" / "brook.csv")
    served.unlink()
    assert command("download").exit_code == 0
    assert hl.load_record("brook")["flow"].tolist() == [1, 2]


@pytest.mark.parametrize("fault", ["hash", "Could not fetch"])
def test_a_bad_download_is_not_kept(served, tmp_path, fault):
    served.write_text("a login page") if fault == "hash" else served.unlink()
    result = command("download")
    assert (result.exit_code, fault in result.stderr) == (2, True)
    assert not list((tmp_path / "cache").iterdir())


def test_a_users_file_of_the_same_name_is_not_overwritten(served, tmp_path):
    (tmp_path / "cache").mkdir()
    (mine := tmp_path / "cache" / "brook.csv").write_text("mine")
    assert command("download").exit_code == 2
    assert mine.read_text() == "mine"
