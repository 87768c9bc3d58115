"""Recording a feed, against a server that the tests run themselves."""

import csv
import gzip
import json
import subprocess
import sys
import threading
import time
from email.utils import formatdate
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from bikeshare_widgets.cli.main import main
from bikeshare_widgets.files.status import fetching, journal, recording
from tests.feed_server import NOON, Reply, feed_server, status_feed

FILE = Path("status.csv")
FIRST, SECOND = status_feed(), status_feed((2, 1), NOON + 60)
ROWS = [
    ("2024-04-08T12:00:00Z", "a", "3"),
    ("2024-04-08T12:00:00Z", "b", "0"),
    ("2024-04-08T12:01:00Z", "a", "2"),
    ("2024-04-08T12:01:00Z", "b", "1"),
]


@pytest.fixture(autouse=True)
def waits(tmp_path, monkeypatch):
    """The seconds that the recorder asked to sleep, which it is spared."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    asked = []
    monkeypatch.setattr(recording, "time", SimpleNamespace(monotonic=lambda: 0, sleep=asked.append))
    return asked


@pytest.fixture
def server():
    with feed_server() as running:
        yield running


def run(url, *options):
    return CliRunner().invoke(main, ["record", url, "-o", str(FILE), *map(str, options)])


def record(server, *replies, every=60):
    server.replies["/status"] = list(replies)
    return run(f"{server.url}/status", "--polls", len(replies), "--every", every)


def recorded(*columns):
    with FILE.open(newline="") as file:
        columns = columns or ("time", "station_id", "num_bikes_available")
        return [tuple(row[name] for name in columns) for row in csv.DictReader(file)]


def test_each_poll_adds_a_row_for_each_station(server, waits):
    result = record(server, FIRST, SECOND)
    assert (result.exit_code, recorded(), waits) == (0, ROWS, [60])
    assert "3 bikes at 2 stations. Next poll in 60 s." in result.stderr
    assert result.stdout == "Added 2 readings of the feed to status.csv.\n"


@pytest.mark.parametrize("version", ["1.1", "2.3", "3.0"])
def test_gbfs_json_leads_to_the_status_and_the_short_names(server, version):
    files = [
        {"name": f"station_{n}", "url": f"{server.url}/{n}"} for n in ("information", "status")
    ]
    data, name, status = {"nb": {"feeds": files}}, "5379.10", FIRST
    if version == "2.3":
        status = status_feed(is_installed=True, is_renting=True)
    if version == "3.0":
        data, name = {"feeds": files}, [{"language": "nb", "text": name}]
        status = status_feed(updated="2024-04-08T14:00:00+02:00", is_renting=True)
        for station in status["data"]["stations"]:
            station["num_vehicles_available"] = station.pop("num_bikes_available")
    server.replies = {
        "/gbfs.json": [{"data": data}],
        "/information": [{"data": {"stations": [{"station_id": "a", "short_name": name}]}}],
        "/status": [status],
    }
    assert run(f"{server.url}/gbfs.json", "--polls", 2).exit_code == 0
    assert recorded()[:2] == ROWS[:2]
    assert recorded("short_name", "num_docks_available", "is_renting")[:2] == [
        ("5379.10", "7", "1"),
        ("", "10", "1"),
    ]
    assert server.requests == ["/gbfs.json", "/status", "/information", "/status"]


def test_a_status_file_that_moves_is_found_again(server):
    server.replies = {
        "/gbfs.json": [
            {"data": {"feeds": [{"name": "station_status", "url": url}]}} for url in ("old", "new")
        ],
        "/old": [FIRST, Reply(status=404)],
        "/new": [SECOND],
    }
    run(f"{server.url}/gbfs.json", "--polls", 3)
    assert recorded() == ROWS


def test_the_feeds_ttl_and_the_servers_retry_after_set_the_pace(server, waits):
    busy = Reply(status=429, headers={"Retry-After": "500"})
    down = Reply(status=503, headers={"Retry-After": formatdate(time.time() + 900, usegmt=True)})
    record(server, status_feed(ttl=90), status_feed(ttl=10), busy, down, FIRST, FIRST, every=30)
    assert waits == [90, 30, 500, pytest.approx(900, abs=60), 30]


def test_failures_in_a_row_slow_the_polls_down(server, waits):
    record(server, *[Reply(status=500)] * 5, FIRST, FIRST)
    assert waits == [60, 120, 240, 300, 300, 60]


def hang(_):
    threading.Event().wait(2)


def trickle(handler):
    handler.answer(Reply())
    for _ in range(40):
        handler.wfile.write(b" ")
        threading.Event().wait(0.1)
    handler.wfile.write(json.dumps(FIRST).encode())


FAULTS = {
    "500 (Internal Server Error)": Reply(status=500),
    "404 (Not Found)": Reply(status=404),
    "the connection failed": lambda handler: None,
    "no whole answer came in 1 seconds.": hang,
    "no whole answer came": trickle,
    "not JSON": Reply(b"<html>Sign in</html>"),
    "cut off": Reply(json.dumps(FIRST).encode()[:60]),
    "no station's number of bikes": {"data": {"stations": []}},
    "no station's number": {"data": {"stations": [7, {"station_id": {}}], "feeds": 3}},
    "over the limit of 1 MiB": Reply(b" " * 2**21),
    "over the limit": Reply(gzip.compress(b" " * 2**21), headers={"Content-Encoding": "gzip"}),
    "damaged": Reply(b"\x1f\x8b nonsense"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_recording_outlasts_a_bad_answer_and_names_it(server, monkeypatch, cause):
    monkeypatch.setattr(recording, "_TIMEOUTS", (1, 1))
    monkeypatch.setattr(fetching, "MAX_REPLY_BYTES", 2**20)
    result = record(server, FIRST, FAULTS[cause], SECOND)
    assert (result.exit_code, recorded()) == (0, ROWS)
    assert cause in result.stderr
    assert "1 poll failed" in result.stdout


def test_a_compressed_answer_is_read(server):
    record(server, Reply(gzip.compress(json.dumps(FIRST).encode())))
    assert recorded() == ROWS[:2]


def test_one_stations_nonsense_spoils_no_other_and_stays_text(server):
    feed = status_feed(ids=("=1+1,\n", "b"))
    feed["data"]["stations"][0] |= {"num_bikes_available": -1, "last_reported": 1e99}
    record(server, feed)
    assert recorded("station_id", "num_bikes_available") == [("'=1+1,", ""), ("b", "0")]


def test_a_frozen_feed_keeps_its_time_unless_its_counts_move(server):
    record(server, FIRST, FIRST, status_feed((2, 1)))
    first, again, moved = (moment for moment, *_ in recorded()[::2])
    assert first == again == ROWS[0][0]
    assert moved.startswith(f"{time.gmtime().tm_year}-")


def test_a_file_cut_at_any_byte_is_resumed_without_loss(server):
    record(server, FIRST)
    whole = FILE.read_bytes()
    for size in range(0, len(whole) + 1):
        FILE.write_bytes(whole[:size])
        with journal.open_journal(FILE) as file:
            file.add([["2024-04-08T12:01:00Z", "a", "", "2", "", "", "", ""]])
        kept = max(whole[: size + 1].count(b"\n") - 1, 0)
        assert recorded() == [*ROWS[:kept], ROWS[2]]


def test_a_killed_recording_keeps_its_readings_and_goes_on(server):
    server.replies["/status"] = [FIRST]
    command = [sys.executable, "-m", "bikeshare_widgets", "record", f"{server.url}/status"]
    with subprocess.Popen([*command, "-o", FILE], stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "3 bikes" in process.stderr.readline()
            assert "being recorded already" in record(server, SECOND).stderr
        finally:
            process.kill()
    record(server, SECOND)
    assert recorded() == ROWS


def test_ctrl_c_ends_with_the_tally(server, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(recording.time, "sleep", interrupt)
    result = record(server, FIRST, SECOND)
    assert (result.exit_code, recorded()) == (0, ROWS[:2])
    assert "Added 1 reading" in result.stdout


def test_a_full_disk_leaves_the_earlier_readings(server, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    record(server, FIRST)
    monkeypatch.setattr("os.fsync", full_disk)
    result = record(server, SECOND)
    assert (result.exit_code, recorded()) == (2, ROWS[:2])
    assert "No space left" in result.stderr


@pytest.mark.parametrize("content", [b"started_at,ended_at\n1,2", b"time,station_id\n", b"PK\3\4"])
def test_a_file_of_another_kind_is_left_alone(server, content):
    FILE.write_bytes(content)
    result = record(server, FIRST)
    assert (result.exit_code, FILE.read_bytes(), server.requests) == (2, content, [])
    assert "not a status history" in result.stderr


def test_another_systems_feed_is_not_mixed_in(server):
    record(server, FIRST)
    assert "holds other stations" in record(server, status_feed(ids=("x", "y"))).stderr
    assert recorded() == ROWS[:2]


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply(status=404), "404 (Not Found). Check the address"),
        ({"data": {"feeds": [{"name": "free_bike_status", "url": "x"}]}}, "no station_status"),
        ({"data": {"stations": [{"station_id": 1, "lat": 60}]}}, "this is station_information"),
        (
            {"data": {"datasets": [{"versions": [{"version": "3.0", "url": "oslo/gbfs.json"}]}]}},
            'only lists feeds, such as "oslo/gbfs.json"',
        ),
        ({"data": {"versions": [{"version": "2.3", "url": "2/gbfs.json"}]}}, '"2/gbfs.json"'),
        ({"data": {"system_id": "oslo"}}, "no GBFS station_status"),
        ([{"number": 1, "available_bikes": 3}], "no GBFS station_status"),
    ],
)
def test_a_wrong_address_is_refused_at_once(server, reply, message):
    result = record(server, reply, FIRST)
    assert (result.exit_code, FILE.exists(), len(server.requests)) == (2, False, 1)
    assert message in result.stderr


def test_only_the_web_is_fetched(server, tmp_path):
    local = tmp_path / "feed.json"
    local.write_text(json.dumps(FIRST))
    assert "no http:// or https:// address" in run(local.as_uri()).stderr
    pointer = {"data": {"feeds": [{"name": "station_status", "url": local.as_uri()}]}}
    for reply in (pointer, Reply(status=302, headers={"Location": local.as_uri()})):
        result = record(server, reply)
        assert (result.exit_code, FILE.exists()) == (2, False)
        assert "Nothing was recorded" in result.stderr


@pytest.mark.parametrize("every", ["-1", "nan", "inf"])
def test_the_time_between_polls_is_checked(server, every):
    assert "The time between polls is" in record(server, FIRST, every=every).stderr


def discovery(**files):
    return {"data": {"feeds": [{"name": name, "url": url} for name, url in files.items()]}}


@pytest.mark.parametrize("fault", [Reply(status=403), Reply(status=500), Reply(b"<html>Moved")])
def test_gbfs_json_is_asked_again_after_any_failure(server, fault):
    server.replies = {
        "/gbfs.json": [discovery(station_status=url) for url in ("old", "new")],
        "/old": [FIRST, fault],
        "/new": [SECOND],
    }
    run(f"{server.url}/gbfs.json", "--polls", 3)
    assert recorded() == ROWS


def test_the_known_address_serves_while_gbfs_json_is_down(server):
    server.replies = {
        "/gbfs.json": [discovery(station_status="status"), Reply(status=500)],
        "/status": [FIRST, Reply(status=500), SECOND],
    }
    run(f"{server.url}/gbfs.json", "--polls", 3)
    assert recorded() == ROWS


def test_headers_that_trickle_are_given_up_in_time(server, monkeypatch):
    def slow_headers(handler):
        handler.wfile.write(b"HTTP/1.0 200 OK\r\nX-Slow: ")
        for _ in range(100):
            handler.wfile.write(b"a")
            threading.Event().wait(0.1)

    monkeypatch.setattr(recording, "_TIMEOUTS", (1, 1))
    began = time.monotonic()
    assert "no whole answer came in 1 seconds" in record(server, slow_headers).stderr
    assert time.monotonic() - began < 5


MEDDLING = {
    "deleted": FILE.unlink,
    "moved": lambda: FILE.rename("april.csv"),
    "emptied": lambda: FILE.write_bytes(b""),
}


def meddle(monkeypatch, action):
    monkeypatch.setattr(recording.time, "sleep", lambda _: action())


@pytest.mark.parametrize("how", MEDDLING)
def test_a_file_that_is_taken_away_is_begun_again(server, monkeypatch, how):
    meddle(monkeypatch, MEDDLING[how])
    result = record(server, FIRST, SECOND)
    assert recorded() == ROWS[2:]
    assert result.stdout.startswith("Added 1 reading of")
    assert "may lack the 1 reading before that" in result.stdout


def test_a_file_that_an_editor_saved_anew_is_added_to(server, monkeypatch):
    def save():
        Path("copy").write_bytes(FILE.read_bytes())
        Path("copy").replace(FILE)

    meddle(monkeypatch, save)
    record(server, FIRST, SECOND)
    assert recorded() == ROWS


def test_a_file_that_became_another_kind_is_left_alone(server, monkeypatch):
    meddle(monkeypatch, lambda: FILE.write_text("my,notes\n"))
    assert "not a status history" in record(server, FIRST, SECOND).stderr
    assert FILE.read_text() == "my,notes\n"


def test_readings_that_are_gone_at_the_end_are_not_reported(server, monkeypatch):
    def delete_and_stop():
        FILE.unlink()
        raise KeyboardInterrupt

    meddle(monkeypatch, delete_and_stop)
    assert record(server, FIRST, SECOND).stdout.startswith("Added 0 readings")


def test_a_change_of_all_ids_is_told_and_the_readings_are_kept(server):
    result = record(server, FIRST, status_feed(updated=NOON + 60, ids=("x", "y")))
    assert [station for _, station, _ in recorded()] == ["a", "b", "x", "y"]
    for said in (result.stdout, result.stderr):
        assert 'other ids, such as "x", "y" for "a", "b"' in said


def test_scooters_are_not_recorded_as_bikes(server):
    counts = [{"vehicle_type_id": "1", "count": 1}, {"vehicle_type_id": "2", "count": 2}]
    forms = {"1": "bicycle", "2": "scooter_standing"}
    kinds = [{"vehicle_type_id": kind, "form_factor": form} for kind, form in forms.items()]
    server.replies = {
        "/gbfs.json": [discovery(station_status="status", vehicle_types="types")],
        "/types": [{"data": {"vehicle_types": kinds}}],
        "/status": [status_feed((3, 3), vehicle_types_available=counts)],
    }
    assert "scooters" not in run(f"{server.url}/gbfs.json", "--polls", 1).stdout
    assert "To leave out scooters" in run(f"{server.url}/status", "--polls", 1).stdout
    assert recorded("num_bikes_available") == [("1",), ("1",), ("3",), ("3",)]
