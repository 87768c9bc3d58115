"""Status histories in each layout and wrapping, against the stock that they were written from."""

import gzip
import json
import tarfile
import threading
import zipfile

import duckdb
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from bikeshare_widgets.base.progress import Monitor
from bikeshare_widgets.cli.main import main
from bikeshare_widgets.files.status import reading, recording, snapshots
from tests.feed_server import feed_server
from tests.files.trip_files import write
from tests.status_files import (
    DOCKS,
    IDS,
    NAMES,
    as_stock,
    assert_shows,
    polled,
    status_of,
    stock_at,
    system,
)

STOCK = stock_at()
TABLE = polled(STOCK)
UTC = TABLE.time.dt.tz_localize("Europe/Oslo").dt.tz_convert("UTC")
UNIX = (UTC - pd.Timestamp(0, tz="UTC")) // pd.Timedelta("1s")
BIKES, FREE, STATION = TABLE.bikes_available, TABLE.docks_available, TABLE.station_id

LAYOUTS = {
    "polled GBFS": {
        "last_reported": UNIX - 1000,
        "station_id": STATION,
        "num_bikes_available": BIKES,
        "num_docks_available": FREE,
        "is_renting": True,
        "fetched_at": UTC.dt.strftime("%Y-%m-%dT%H:%M:%S.250Z"),
    },
    "GBFS 3 without the poll's time": {
        "station_id": STATION,
        "num_vehicles_available": BIKES,
        "num_docks_available": FREE,
        "last_reported": UNIX,
    },
    "Bay Area": {
        "station_id": STATION,
        "bikes_available": BIKES,
        "docks_available": FREE,
        "time": TABLE.time.dt.strftime("%Y/%m/%d %H:%M:%S"),
    },
    "Divvy": {
        "ID": STATION,
        "Timestamp": TABLE.time.dt.strftime("%m/%d/%Y %I:%M:%S %p"),
        "Station Name": STATION.map(NAMES),
        "Total Docks": BIKES + FREE + 2,
        "Available Docks": FREE,
        "Available Bikes": BIKES,
        "Status": "In Service",
    },
    "a date, a time and all the docks": {
        "Date": TABLE.time.dt.strftime("%d.%m.%Y"),
        "Time": TABLE.time.dt.strftime("%H:%M"),
        "Station ID": STATION,
        "Bikes": BIKES,
        "Capacity": BIKES + FREE,
    },
    "names, and UTC in the heading": {
        "Time (UTC)": UTC.dt.tz_localize(None),
        "Station": STATION.map(NAMES),
        "free_bikes": BIKES,
        "empty_slots": FREE,
    },
}


def saved(folder, table=TABLE, name="status.csv", **options):
    return write(folder / name, pd.DataFrame(table).to_csv(index=False, **options))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_true_stock_and_docks(tmp_path, layout):
    status = status_of(saved(tmp_path, LAYOUTS[layout]), timezone="Europe/Oslo")
    assert_shows(status, STOCK)
    assert status.docks.tolist() == DOCKS.tolist()
    assert status.log.open.all()
    assert (status.log.interval, status.log.on_change, status.log.averaged) == (900, False, False)
    assert [remark for remark in status.remarks if "by their names" not in remark] == []


@pytest.mark.parametrize(
    "times",
    [UNIX * 1000, UNIX + 0.25, UTC.astype(str), UTC.dt.tz_convert("Europe/Oslo").astype(str)],
    ids=lambda times: str(times[0]),
)
def test_times_are_read_in_any_spelling_even_if_it_changes_on_the_way(tmp_path, times):
    assert_shows(status_of(TABLE.assign(time=times), timezone="Europe/Oslo"), STOCK)
    mixed = times.astype(str).where(TABLE.index < 1000, TABLE.time.dt.strftime("%d.%m.%Y %H:%M"))
    status = status_of(saved(tmp_path, TABLE.assign(time=mixed)), timezone="Europe/Oslo")
    assert_shows(status, STOCK)


def test_helsinkis_ids_repeated_rows_and_overfull_stations_are_read(tmp_path):
    table = pd.DataFrame({"stationid": STATION.str.zfill(3), "time": TABLE.time, "avlBikes": BIKES})
    table = pd.concat([table, table[100:900]]).sample(frac=1, random_state=1)
    stations = write(tmp_path / "s.csv", "id,docks\n" + "".join(f"{s},5\n" for s in IDS))
    status = status_of(saved(tmp_path, table), stations)
    assert_shows(status, STOCK)
    assert (status.log.free_docks == -1).all()
    assert not status.docks.any()


@pytest.mark.parametrize("form", ["frame", "parquet", "xlsx", "zip", "folder", "European"])
def test_a_table_may_come_in_any_form(tmp_path, form):
    given = tmp_path / "status"
    if form == "frame":
        given = TABLE.assign(time=UTC).set_index("time")
    elif form == "parquet":
        duckdb.from_df(TABLE).write_parquet(str(given))
    elif form == "xlsx":
        TABLE.to_excel(given := given.with_suffix(".xlsx"), index=False)
    elif form == "zip":
        with zipfile.ZipFile(given, "w") as archive:
            archive.writestr("a.csv.gz", gzip.compress(TABLE.to_csv().encode()))
    elif form == "folder":
        saved(given, TABLE[1000:], "a.csv"), saved(given, TABLE[:1100].iloc[:, ::-1], "b.csv")
    else:
        write(given, ("Beläggning\n\n" + TABLE.to_csv(sep=";", index=False)).encode("cp1252"))
    assert_shows(status_of(given, timezone="Europe/Oslo"), STOCK)


def test_an_id_may_lose_its_zeros_from_one_file_to_the_next(tmp_path):
    files = [
        saved(tmp_path, TABLE.assign(station_id=STATION.str.zfill(3))[:1000], "a.csv"),
        saved(tmp_path, TABLE[1000:], "b.csv"),
    ]
    assert_shows(status_of(files), STOCK)


def test_two_ids_that_differ_in_zeros_and_are_in_use_at_once_stay_apart():
    other = TABLE[STATION == "8"].assign(station_id="008", bikes_available=99)
    assert_shows(status_of(pd.concat([TABLE, other])), STOCK)


@pytest.mark.parametrize(
    ("column", "yes", "no"),
    [
        ("is_renting", "1", "0"),
        ("is_installed", "True", "False"),
        ("status", "In Service", "Not In Service"),
        ("status", "active", "out_of_service"),
        ("status", "OPEN", "CLOSED"),
        ("state", "Station on", "Station off"),
        ("status", "", "Planned"),
    ],
)
def test_a_station_is_closed_in_any_of_the_usual_words(column, yes, no):
    closed = (STATION == "21") & (TABLE.time.dt.day == 10)
    found = as_stock(status_of(TABLE.assign(**{column: np.where(closed, no, yes)})).log, "open")
    assert found.to_numpy().ravel().tolist() == (~closed).tolist()


def test_faulty_rows_are_unknown_or_passed_over_with_a_remark(tmp_path):
    table = TABLE.astype(str)
    table.loc[[4, 5, 6], "bikes_available"] = "", "-9", "1e99"
    table.loc[8, "time"], table.loc[9, "station_id"] = "soon", ""
    status = status_of(saved(tmp_path, table))
    found = as_stock(status.log)
    assert found.iloc[1].tolist() == [-1, -1, -1, STOCK.iloc[1, 3]]
    assert found.iloc[2].isna().tolist() == [True, True, False, False]
    assert "Passed over 2 status readings" in status.remarks[0]
    assert 'reading 9 of "status.csv"' in status.remarks[0]
    assert "no number in 3 status readings" in status.remarks[1]


def test_hourly_means_are_rounded_and_marked(tmp_path):
    means = stock_at("1min").resample("1h").mean().round(1)
    status = status_of(saved(tmp_path, polled(means), sep=";", decimal=","))
    assert_shows(status, means.round())
    assert (status.log.averaged, status.log.interval, status.remarks) == (True, 3600, [])


def test_readings_that_come_only_on_a_change_are_marked():
    table = polled(system()[1])
    changed = table.groupby("station_id").bikes_available.diff() != 0
    assert status_of(table[changed]).log.on_change


def test_a_quiet_stations_old_report_is_no_outage_but_a_missing_poll_is():
    changed = TABLE.groupby("station_id").bikes_available.diff() != 0
    reports = TABLE.time.where(changed).groupby(STATION).ffill()
    assert status_of(TABLE.drop(columns="time").assign(last_reported=reports)).log.on_change
    assert not status_of(TABLE[(STATION != "8") | (TABLE.time.dt.day != 10)]).log.on_change


def feeds(version="2.3", hours=slice(28, 68)):
    """Yield a morning's polls of a feed whose own ids are not the trips'."""
    for time, stock in STOCK[hours].iterrows():
        moment = time.tz_localize("Europe/Oslo")
        field = "num_vehicles_available" if version == "3.0" else "num_bikes_available"
        yes = 1 if version == "1.0" else True
        stations = [
            {"station_id": f"u{s}", field: int(stock[s]), "is_renting": yes, "extra": {"a": [1]}}
            for s in IDS
        ]
        updated = moment.isoformat() if version == "3.0" else int(moment.timestamp())
        yield {"last_updated": updated, "ttl": 0, "data": {"stations": stations}}


INFORMATION = {
    "data": {"stations": [{"station_id": f"u{s}", "short_name": s, "lat": 60} for s in IDS]}
}


def feed_folder(folder, version="2.3"):
    for number, feed in enumerate(feeds(version)):
        write(folder / f"{number}.json", json.dumps(feed, indent=number % 2 or None))
    write(folder / "station_information.json", json.dumps(INFORMATION))
    return folder


@pytest.mark.parametrize("version", ["1.0", "2.3", "3.0"])
def test_a_folder_of_gbfs_files_is_a_history(tmp_path, version, monkeypatch):
    monkeypatch.setattr(snapshots, "_BATCH_FILES", 16)
    assert_shows(status_of(feed_folder(tmp_path, version), timezone="Europe/Oslo"), STOCK[28:68])


@pytest.mark.parametrize("packing", ["zip", "tar.gz", "lines"])
def test_gbfs_files_may_be_packed_and_learn_short_names_from_a_station_file(tmp_path, packing):
    folder, given = feed_folder(tmp_path / "polls"), tmp_path / "packed"
    stations = (folder / "station_information.json").rename(tmp_path / "stations.json")
    if packing == "lines":
        write(given, "".join(f"{json.dumps(feed)}\n" for feed in feeds()))
    elif packing == "zip":
        with zipfile.ZipFile(given, "w") as archive:
            for file in folder.iterdir():
                archive.writestr(f"{file.name}.gz", gzip.compress(file.read_bytes()))
    else:
        with tarfile.open(given, "w:gz") as archive:
            archive.add(folder, "polls")
    assert_shows(status_of(given, stations, "Europe/Oslo"), STOCK[28:68])


def test_damaged_gbfs_files_are_passed_over_by_name(tmp_path):
    feed_folder(tmp_path)
    write(tmp_path / "3.json", (tmp_path / "3.json").read_text()[:-30])
    write(tmp_path / "5.json", (tmp_path / "5.json").read_text().encode("utf-16"))
    write(tmp_path / "7.json", "<html>Bad gateway</html>")
    write(tmp_path / "8.json", "")
    status = status_of(tmp_path, timezone="Europe/Oslo")
    assert_shows(status, STOCK[28:68].drop(STOCK.index[[31, 35, 36]]))
    for name in ("3.json", "7.json", "8.json"):
        assert name in " ".join(status.remarks)


def test_a_recording_is_read_by_its_short_names_even_if_it_was_killed(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(recording, "LONGEST_WAIT", 0.001)
    path = tmp_path / "status.csv"
    with feed_server() as server:
        files = [{"name": f"station_{n}", "url": n} for n in ("information", "status")]
        server.replies = {
            "/gbfs.json": [{"data": {"feeds": files}}],
            "/information": [lambda _: None, INFORMATION],  # The first poll gets no short names.
            "/status": list(feeds()),
        }
        options = ["-o", str(path), "--every", "0.001", "--polls", "40"]
        assert (
            CliRunner().invoke(main, ["record", f"{server.url}/gbfs.json", *options]).exit_code == 0
        )
    write(path, path.read_text() + "2024-04-08T23:00:00Z,u8,8,1")
    assert_shows(status_of(path, timezone="Europe/Oslo"), STOCK[28:68])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,station_id,bikes\n", "a header but no readings"),
        ("station_id,bikes\n8,3\n", "no known column for a reading's time"),
        ("city,people\nOslo,7\n", 'not look like a status history.*"city", "people"'),
        ("time,station_id,bikes\n2024-04-08 09:00,8,many\n", "no number in its column of bikes"),
        ("time,station_id,bikes\n2024-04-08 09:00,77,3\n", 'No station in .* has "77"'),
        ("time,station_id,bikes\n2024-04-08 09:00,8,3\n", "no station at more than one time"),
        (
            "time,station_id,bikes\n2023-04-08 09:00,8,3\n2023-04-08 10:00,8,3\n",
            "runs from 2023-04-08 09:00 to 2023-04-08 10:00, and they run from 2024-04-08",
        ),
        (json.dumps(INFORMATION), "no whole GBFS station_status file"),
    ],
)
def test_what_is_no_history_of_these_trips_is_refused(tmp_path, content, message):
    with pytest.raises(bw.InputError, match=message):
        status_of(write(tmp_path / "status.csv", content))


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [(reading, "MAX_LABELS", "over 3 different"), (reading, "MAX_STATUS_FILES", "3 files")],
)
def test_a_history_beyond_the_limits_is_refused(tmp_path, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(bw.InputError, match=message):
        status_of(feed_folder(tmp_path))


def test_reading_shows_its_progress_and_can_be_cancelled(tmp_path):
    shares, cancel = [], threading.Event()
    status_of(feed_folder(tmp_path), monitor=Monitor(shares.append))
    assert shares == sorted(shares)
    assert shares[0] == 0 < 0.9 < shares[-1]
    with pytest.raises(bw.Cancelled):
        status_of(TABLE, monitor=Monitor(lambda done: done > 0.5 and cancel.set(), cancel))
