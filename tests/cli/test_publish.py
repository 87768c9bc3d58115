"""Publishing live prices, against a feed that the tests run themselves."""

import csv
import json
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import numpy as np
import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from bikeshare_widgets.cli.main import main
from bikeshare_widgets.files.posted_log import read_posted
from bikeshare_widgets.files.publishing import loop
from bikeshare_widgets.files.status import recording
from bikeshare_widgets.files.tables.times import Clock
from bikeshare_widgets.tariffs.live import LiveTariff
from bikeshare_widgets.tariffs.tariff import Terms
from tests.feed_server import NOON, Reply, feed_server, status_feed

TOWN = bw.example("balanced").replace(ids=["a", "b", "c", "d"])
TERMS = Terms(fares=(("casual", "1 + 0.2/min, max 9"),), paying=("casual",), currency="USD")
SCHEMA = json.loads(CliRunner().invoke(main, ["publish", "--schema"]).stdout)
OPTIONS = ["--prices", "live.xlsx", "-o", "prices.json", "--log", "posted.csv"]


class City:
    """A feed in New York, and a clock that only sleeping moves. At `NOON` it is 08:00 there."""

    def __init__(self, server):
        self.server, self.now, self.end, self.seen = server, NOON, np.inf, {}
        self.feed = self.fresh
        names = ("station_status", "system_information")
        files = [{"name": name, "url": f"{server.url}/{name}"} for name in names]
        server.replies["/gbfs"] = [{"data": {"en": {"feeds": files}}}]
        server.replies["/system_information"] = [{"data": {"timezone": "America/New_York"}}]
        server.replies["/station_status"] = [self.answer]

    def fresh(self, bikes=(3, 1, 2, 4), **more):
        more = {"updated": self.now, "last_reported": self.now, "ids": "abcd"} | more
        return status_feed(bikes, **more)

    def answer(self, handler):
        feed = self.feed()
        handler.answer(feed if isinstance(feed, Reply) else Reply(json.dumps(feed).encode()))

    @property
    def minute(self):
        return int(self.now - NOON) // 60

    def sleep(self, seconds):
        self.seen[self.minute] = posted("take")["a"]
        self.now += seconds
        if self.now >= self.end:
            raise KeyboardInterrupt

    def publish(self, *options, minutes=None, path="/gbfs"):
        self.end = self.now + 60 * (minutes or 0)
        once = [] if minutes else ["--once"]
        return CliRunner().invoke(
            main, ["publish", self.server.url + path, *OPTIONS, *once, *options]
        )


@pytest.fixture
def city(tmp_path, monkeypatch):
    """Taking a bike costs the period's number less a quarter for each bike, and leaving it pays."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    period, _, bikes = np.indices((48, 4, 11))
    bw.save_prices(TOWN, LiveTariff(period - bikes / 4, -bikes / 2, TOWN.ids, TERMS), "live.xlsx")
    with feed_server() as server:
        city = City(server)
        clock = SimpleNamespace(time=lambda: city.now, monotonic=lambda: city.now, sleep=city.sleep)
        monkeypatch.setattr(loop, "time", clock)
        monkeypatch.setattr(recording, "time", clock)
        yield city


def posted(*keys):
    feed = json.loads(Path("prices.json").read_text())
    jsonschema.validate(feed, SCHEMA)
    return {s["station_id"]: s[keys[0]] for s in feed["data"]["stations"]} if keys else feed


def logged(station="a"):
    with Path("posted.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["station_id"] == station]
    return [(row["time"][11:], float(row["take"])) for row in rows]


def charged(day):
    """Return what a history takes to have been charged at the first station, by quarter."""
    clock = Clock(None, None, False, [])
    return read_posted(["posted.csv"], TOWN, clock, np.datetime64(day), 1)[0].take[:, 0]


def test_one_round_has_the_tariffs_prices_on_the_citys_clock_and_all_that_billing_needs(city):
    city.now += 200
    result = city.publish("--readings", "status.csv")
    assert result.stdout.endswith("Live prices at 4 stations.\n")
    assert posted("take") == {"a": 7.25, "b": 7.75, "c": 7.5, "d": 7}
    assert posted("leave") == {"a": -1.5, "b": -0.5, "c": -1, "d": -2}
    feed = posted()
    assert (feed["last_updated"], feed["data"]["expires"]) == (NOON + 200, NOON + 17 * 60)
    assert (feed["data"]["currency"], feed["data"]["fares"][0]["cap"]) == ("USD", 9)
    assert logged() == [("08:03:20-04:00", 7.25)]
    assert "2024-04-08T12:03:20Z,a,,3,7" in Path("status.csv").read_text()
    feed["data"]["stations"][0]["state"] = "closed"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(feed, SCHEMA)


@pytest.mark.parametrize(
    ("change", "state"),
    [
        ({"is_renting": False}, "closed"),
        ({"is_installed": 0}, "closed"),
        ({"is_returning": 0}, "closed"),
        ({"num_bikes_available": 0, "num_docks_available": 0}, "closed"),
        ({"last_reported": NOON - 3601}, "stale"),
        ({"last_reported": 0}, "stale"),
        ({"num_bikes_available": -1}, "unknown"),
        ({"station_id": "new"}, "unknown"),
    ],
)
def test_a_station_in_doubt_has_todays_fare(city, change, state):
    feed = city.fresh()
    feed["data"]["stations"][0] |= change
    city.feed = lambda: feed
    city.publish()
    assert (posted("state")["a"], posted("take")["a"], posted("leave")["a"]) == (state, 0, 0)
    assert posted("take")["b"] == 7.75


@pytest.mark.parametrize(
    "feed",
    [
        Reply(status=503),
        Reply(status=404),
        Reply(b'{"data": '),
        status_feed(updated=NOON - 601),
        status_feed(updated=NOON + 3600),
        status_feed(ids=("x", "y")),
    ],
)
def test_a_feed_in_doubt_leaves_every_station_at_todays_fare(city, feed):
    city.publish()
    city.feed = lambda: feed
    result = city.publish()
    assert (result.exit_code, set(posted("take").values())) == (0, {0})
    assert "Today's fare at every station: " in result.stdout
    assert [take for _, take in logged()] == [7.25, 0]


def test_prices_hold_for_their_quarter_but_fail_safe_at_once(city):
    city.now += 30
    city.feed = lambda: (
        Reply(status=500) if city.minute == 20 else city.fresh([city.minute % 7] * 4)
    )
    assert city.publish(minutes=25).exit_code == 0
    assert list(city.seen.values()) == [8] * 15 + [7.75] * 5 + [0] + [7.75] * 5
    assert [(time[:8], take) for time, take in logged()] == [
        *[("08:00:30", 8), ("08:15:00", 7.75), ("08:20:00", 0), ("08:21:00", 7.75)],
        ("08:26:00", 0),
    ]
    assert set(posted("state").values()) == {"no_feed"}


@pytest.mark.parametrize(
    ("feed", "minutes"),
    [
        (lambda city: city.fresh(updated=NOON, last_reported=NOON), 11),
        (lambda city: city.fresh(ttl=3000), 11),
        (lambda city: city.fresh(last_reported=None), 21),
    ],
)
def test_a_frozen_feed_is_trusted_only_for_a_while(city, feed, minutes):
    city.feed = lambda: feed(city)
    city.publish("--station-age", "1200", minutes=25)
    assert list(city.seen.values()) == [7.25] * minutes + [0] * (25 - minutes)


def test_the_log_ends_prices_when_they_expired_while_nothing_ran(city):
    city.publish()
    with Path("posted.csv").open("a") as log:
        log.write("2024-04-08T08:15:00-04:00,a,7.")
    city.now += 2 * 3600
    city.publish()
    assert logged() == [("08:00:00-04:00", 7.25), ("08:17:00-04:00", 0), ("10:00:00-04:00", 9.25)]
    assert charged("2024-04-08")[31:41].tolist() == [0, 7.25, *[0] * 7, 9.25]


@pytest.mark.slow
def test_prices_and_their_log_outlast_the_end_of_summer_time(city):
    city.now = datetime.fromisoformat("2024-11-03T01:45-04:00").timestamp()
    city.publish("--every", "300", minutes=90)
    assert logged()[:2] == [("01:45:00-04:00", 24.25), ("01:00:00-05:00", 24.25)]
    assert logged()[-2:] == [("02:00:00-05:00", 25.25), ("02:15:00-05:00", 0)]
    assert charged("2024-11-03")[3:10].tolist() == [0, *[24.25] * 4, 25.25, 0]


def test_a_log_that_is_moved_away_begins_again_in_full(city):
    def feed():
        if city.minute == 2:
            Path("posted.csv").rename("april.csv")
        return city.fresh()

    city.feed = feed
    city.publish(minutes=4)
    assert logged() == [("08:02:00-04:00", 7.25), ("08:04:00-04:00", 0)]


def test_riders_see_the_feeds_ids_and_the_log_has_the_trips(city):
    feed = city.fresh(ids=["u1", "u2", "u3", "u4"])
    for station, name in zip(feed["data"]["stations"], "dcba", strict=True):
        station["short_name"] = name
    city.feed = lambda: feed
    city.publish("--timezone", "Europe/Oslo", path="/station_status")
    assert (posted("take")["u4"], logged("a")) == (13, [("14:00:00+02:00", 13)])


@pytest.mark.parametrize(
    ("options", "path", "message"),
    [
        ([], "/station_status", "--timezone"),
        ([], "/nothing", "Check the address"),
        (["--prices", "fixed.csv"], "/gbfs", "is no live tariff"),
        (["--prices", "other.csv"], "/gbfs", "No station can be priced"),
        (["--log", "fixed.csv"], "/gbfs", "is not a log of live prices"),
        (["--log", "prices.json"], "/gbfs", "given for two files"),
        (["-o", "gbfs.json"], "/gbfs", "would overwrite"),
        (["--every", "600"], "/gbfs", "too old after 600 seconds"),
    ],
)
def test_a_start_that_cannot_work_is_refused_and_writes_nothing(city, options, path, message):
    bw.save_prices(TOWN, bw.Prices.uniform(4), "fixed.csv")
    other, zeros = TOWN.replace(ids=list("wxyz")), np.zeros((48, 4, 1))
    bw.save_prices(other, LiveTariff(zeros, zeros, other.ids), "other.csv")
    Path("gbfs.json").write_text(json.dumps(city.fresh()))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = city.publish(*options, path=path, minutes=1)
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="It has no signal that can be handled.")
def test_a_service_that_is_stopped_withdraws_its_prices(city):
    city.now = time.time()
    command = [sys.executable, "-m", "bikeshare_widgets", "publish", f"{city.server.url}/gbfs"]
    with subprocess.Popen([*command, *OPTIONS], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "Live prices at 4 stations" in process.stdout.readline()
            assert "being recorded already" in city.publish().stderr
            assert posted("leave")["a"] == -1.5
        finally:
            process.terminate()
    assert (process.returncode, posted("leave")["a"], logged()[-1][1]) == (0, 0, 0)
