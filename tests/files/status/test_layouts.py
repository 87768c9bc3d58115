"""Status histories as people keep them, against the stock that they were written from."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from bikeshare_widgets.cli.main import main
from bikeshare_widgets.files.kinds import kind_of
from bikeshare_widgets.files.status.reshaping import time_in_name
from bikeshare_widgets.files.tables.refusals import UnknownColumns
from tests.files.trip_files import write
from tests.status_files import (
    DOCKS,
    FLEET,
    IDS,
    NAMES,
    assert_shows,
    named,
    polled,
    status_of,
    stock_at,
    system,
)

STOCK = stock_at()
TABLE, MORNING = polled(STOCK), STOCK[28:68]
BIKES = TABLE.bikes_available


@pytest.mark.parametrize(
    "header",
    [
        "Actualisation de la donnée;Identifiant station;Nombre total vélos disponibles;"
        "Nombre bornettes libres",
        "Fecha y hora;Id de la estación;Bicicletas disponibles;Anclajes libres",
        "Abfragezeitpunkt;Stationsnummer;Verfügbare Fahrräder;Freie Stellplätze",
        "crawl_ts;station_no;n_bikes;available_stands",
        "DB insert time;Dock ID;bikesCount;emptyDocks",
    ],
)
def test_headings_are_read_word_by_word_in_four_languages(tmp_path, header):
    status = status_of(
        write(tmp_path / "a", TABLE.to_csv(sep=";", index=False, header=header.split(";")))
    )
    assert_shows(status, STOCK)
    assert (status.docks.tolist(), status.remarks) == (DOCKS.tolist(), [])


@pytest.mark.parametrize(
    "kinds",
    [
        ("mechanical", "ebike"),
        ("NbStandardBikes", "NbEBikes"),
        ("Vélos mécaniques disponibles", "Vélos électriques disponibles"),
        ("bikes", "e-bikes"),
    ],
)
def test_two_kinds_of_bike_are_added(kinds):
    counts = dict(zip(kinds, (BIKES // 3, BIKES - BIKES // 3), strict=True))
    assert_shows(status_of(TABLE.drop(columns="bikes_available").assign(**counts)), STOCK)


def test_electric_bikes_that_are_part_of_the_total_are_not_added():
    assert_shows(status_of(TABLE.assign(ebikes=BIKES // 2, broken_bikes=2)), STOCK)


@pytest.mark.parametrize("heading", ["ebikes", "classic_bikes", "bikes_disabled", "bike_number"])
def test_a_part_of_the_bikes_does_not_pass_for_all(heading):
    with pytest.raises(UnknownColumns, match="no known column for a reading's bikes"):
        status_of(TABLE.rename(columns={"bikes_available": heading}))


FINNISH = TABLE.set_axis(["Aika", "Asema", "Pyöriä", "Vapaana"], axis=1)
ROLES = {"time": "Aika", "station": "Asema", "bikes": "Pyöriä", "free_docks": "Vapaana"}


@pytest.mark.slow
def test_unknown_columns_are_refused_as_a_status_historys_and_can_be_named():
    with pytest.raises(UnknownColumns, match='--status-column station="…"') as refusal:
        bw.calibrate(system()[0], status=FINNISH)
    found = refusal.value
    assert (found.argument, found.missing) == ("status_columns", ("time", "station", "bikes"))
    assert found.header == list(FINNISH)
    by_name = FINNISH.assign(Asema=FINNISH.Asema.map(NAMES))
    for table in (FINNISH, by_name):
        network = bw.calibrate(named(system()[0]), status=table, status_columns=ROLES).network
        assert (network.bikes, network.docks.tolist()) == (FLEET, DOCKS.tolist())
    with pytest.raises(bw.InputError, match='No status history has the column "Tila"'):
        bw.calibrate(system()[0], status=FINNISH, status_columns=ROLES | {"status": "Tila"})


def test_the_command_names_status_columns_also_in_json(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    system()[0].to_csv("trips.csv"), FINNISH.astype(str).to_json("s.json", orient="records")
    command = ["calibrate", "trips.csv", "--status", "s.json", "--json"]
    assert '"Aika", "Asema"' in CliRunner().invoke(main, command).stderr
    command += [f"--status-column={role}={name}" for role, name in ROLES.items()]
    assert json.loads(CliRunner().invoke(main, command).stdout)["network"]["bikes"] == FLEET


def test_a_polls_time_under_an_unknown_heading_beats_the_last_report():
    table = TABLE.rename(columns={"time": "haettu"}).assign(last_reported="2023-11-02 03:10")
    status = status_of(table)
    assert_shows(status, STOCK)
    assert '"haettu" is taken for the time of each poll' in status.remarks[0]


def test_another_time_that_is_no_clock_is_pointed_out_and_not_used():
    opened = TABLE.station_id.map({s: f"201{n}-05-01 09:00" for n, s in enumerate(IDS)})
    status = status_of(TABLE.rename(columns={"time": "last_reported"}).assign(avattu=opened))
    assert_shows(status, STOCK)
    assert 'If "avattu" is the time of the poll, name it' in status.remarks[0]


@pytest.mark.parametrize("form", ["BikePoints_{}", "YOS:Station:{}", "S{:0>4}", "{:0>3} Somewhere"])
def test_ids_may_have_a_prefix_or_stand_before_a_name(form):
    status = status_of(TABLE.assign(station_id=TABLE.station_id.map(form.format)))
    assert_shows(status, STOCK)
    assert "were matched to the trips by" in status.remarks[0]


def test_the_prefix_may_be_the_trips():
    trips = system()[0].copy()
    trips[["start_station_id", "end_station_id"]] = "hub-" + trips.iloc[:, 2:]
    assert_shows(status_of(TABLE, trips=trips), STOCK)


@pytest.mark.parametrize("form", ["frame", "no heading", "names", "date and time", "xlsx"])
def test_a_table_may_have_a_column_for_each_station(tmp_path, form):
    given = tmp_path / "wide.csv"
    if form == "frame":
        given = STOCK
    elif form == "no heading":
        STOCK.to_csv(given)
        assert kind_of(given) == "status"
    elif form == "names":
        STOCK.rename(columns=NAMES).to_csv(given, index_label="timestamp", sep=";")
    elif form == "xlsx":
        STOCK.to_excel(given := tmp_path / "wide.xlsx", index_label="Aika")
    else:
        STOCK.set_index([STOCK.index.date, STOCK.index.time]).to_csv(given, index_label=["a", "b"])
    assert_shows(status_of(given), STOCK)


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("stations_201806/stations_20180601T000101Z.json", "2018-06-01 00:01:01Z"),
        ("2024-04-08/status_2024-04-08_12-05.csv.gz", "2024-04-08 12:05:00"),
        ("2024/04/08/poll_1205.json", "2024-04-08 12:05:00"),
        ("2024-04-08T12:05:09.123456+02:00.json", "2024-04-08 12:05:09+02:00"),
        ("poll 30.04.2024 12h05.csv", "30.04.2024 12:05:00"),
        ("1712577600.json", "1712577600"),
        ("2024-04/2024-04-08.csv", "2024-04-08"),
        ("0042.json", ""),
    ],
)
def test_a_files_name_may_hold_its_time(name, time):
    assert time_in_name(name) == time


@pytest.mark.parametrize("each", ["poll", "day"])
def test_tables_may_have_their_time_or_their_date_only_in_their_name(tmp_path, each):
    table = polled(MORNING if each == "poll" else STOCK)
    names = table.time.dt.strftime("%Y%m%d_%H%M" if each == "poll" else "%Y-%m-%d")
    table["time"] = table.time.dt.strftime("%H:%M")
    for name, rows in table.groupby(names):
        rows.iloc[:, int(each == "poll") :].to_csv(tmp_path / f"bikes_{name}.csv", index=False)
    assert_shows(status_of(tmp_path), MORNING if each == "poll" else STOCK)
    assert kind_of(tmp_path) == "status"


def test_rows_that_disagree_about_one_moment_are_pointed_out():
    by_kind = pd.concat([TABLE.assign(bikes_available=BIKES + 1), TABLE])
    assert "50% of the status readings have another's" in status_of(by_kind).remarks[0]


def helsinki(_, rows):
    keys = ("name", "avl_bikes", "free_slots", "operative", "style")
    cells = [(f"{s:0>3} {NAMES[s]}", bikes, free, True, "") for s, bikes, free in rows]
    return {"result": [dict(zip(keys, row, strict=True)) for row in cells]}


def jcdecaux_1(time, rows):
    keys = ("number", "available_bikes", "available_bike_stands")
    more = {"status": "OPEN", "position": {"lat": 48.8}, "last_update": int(1e3 * time.timestamp())}
    return [dict(zip(keys, row, strict=True)) | more for row in rows]


def jcdecaux_3(time, rows):
    def stands(bikes, free):
        counts = {"bikes": bikes, "stands": free, "mechanicalBikes": 0, "electricalBikes": bikes}
        return {"availabilities": counts, "capacity": bikes + free}

    more = {"lastUpdate": time.isoformat(), "mainStands": stands(0, 0), "overflowStands": None}
    return [{"number": int(s), "totalStands": stands(*counts)} | more for s, *counts in rows]


def london(_, rows):
    def pairs(bikes, free):
        values = {"Installed": "true", "Locked": "false", "NbBikes": bikes, "NbEmptyDocks": free}
        return [{"category": "Description", "key": k, "value": str(v)} for k, v in values.items()]

    return [{"id": f"BikePoints_{s}", "additionalProperties": pairs(*rest)} for s, *rest in rows]


def citybikes(time, rows):
    stations = [
        {"id": f"x{s}f", "free_bikes": bikes, "empty_slots": free, "timestamp": time.isoformat()}
        | {"extra": {"uid": s, "slots": bikes + free}}
        for s, bikes, free in rows
    ]
    return {"network": {"id": "town", "name": "Town Bikes", "stations": stations}}


def gbfs(time, rows, field="num_bikes_available"):
    stations = [{"station_id": s, field: n, "num_docks_available": free} for s, n, free in rows]
    return {"last_updated": int(time.timestamp()), "ttl": 0, "data": {"stations": stations}}


def polls(make):
    for time, rows in polled(MORNING).groupby("time"):
        moment = time.tz_localize("Europe/Oslo").tz_convert("UTC")
        yield moment, make(moment, rows.iloc[:, 1:].to_numpy().tolist())


@pytest.mark.parametrize("make", [helsinki, jcdecaux_1, jcdecaux_3, london, citybikes])
def test_polls_in_other_json_are_a_history(tmp_path, make):
    for time, poll in polls(make):
        text = json.dumps(poll, indent=time.minute // 30 or None, ensure_ascii=False)
        write(tmp_path / f"stations_{time:%Y%m%dT%H%M%SZ}.json", text)
    status = status_of(tmp_path, timezone="Europe/Oslo")
    assert_shows(status, MORNING)
    assert (status.docks.tolist(), status.log.open.all()) == (DOCKS.tolist(), True)
    assert kind_of(tmp_path) == "status"


def test_polls_without_any_time_are_refused_for_that(tmp_path):
    for number, (_, poll) in enumerate(polls(helsinki)):
        write(tmp_path / f"{number}.json", json.dumps(poll))
    with pytest.raises(UnknownColumns, match="no known column for a reading's time"):
        status_of(tmp_path)


def test_a_joined_file_may_change_its_version_or_be_one_list(tmp_path):
    def changing(time, rows):
        return gbfs(time, rows, f"num_{'bikes' if time.hour < 9 else 'vehicles'}_available")

    lines = "\n".join(json.dumps(poll) for _, poll in polls(changing))
    for text in (lines, json.dumps([poll for _, poll in polls(gbfs)])):
        status = status_of(write(tmp_path / "all.json", text), timezone="Europe/Oslo")
        assert_shows(status, MORNING)
        assert len(status.remarks) == 1  # That it is a morning only.


DAMAGE = {
    "cut": lambda text: text[:150],
    "cut at a comma": lambda text: text[: text.rindex(",") + 1],
    "without its head": lambda text: text[40:],
    "an error page": lambda _: "<html>\n<style>p\n{color: red}</style>502 Bad Gateway</html>",
    "an error": lambda _: '{"error": "Too many requests"}',
}


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("lost", [0, 17, 39])
@pytest.mark.parametrize(
    ("make", "indent", "between"), [(gbfs, None, "\n"), (gbfs, 1, ""), (jcdecaux_1, None, "\r\n")]
)
def test_a_bad_poll_in_a_joined_file_loses_only_itself(
    tmp_path, make, indent, between, lost, damage
):
    texts = [json.dumps(poll, indent=indent) for _, poll in polls(make)]
    texts[lost] = DAMAGE[damage](texts[lost])
    status = status_of(write(tmp_path / "all.json", between.join(texts)), timezone="Europe/Oslo")
    assert_shows(status, MORNING.drop(MORNING.index[lost]))
    assert 'Passed over 1 poll that cannot be read, in "all.json"' in status.remarks[0]


def with_scooters(bike, scooter):
    def make(time, rows):
        poll = gbfs(time, rows)
        for station in poll["data"]["stations"]:
            counts = {bike: station["num_bikes_available"], scooter: 3}
            station["num_bikes_available"] += 3
            station["vehicle_types_available"] = [
                {"vehicle_type_id": kind, "count": count} for kind, count in counts.items()
            ]
        return poll

    return make


@pytest.mark.parametrize("told_by", ["a file among the polls", "a station file", "ids", None])
def test_scooters_are_no_bikes(tmp_path, told_by):
    kinds = ("bike", "e-scooter") if told_by == "ids" else ("1", "2")
    for time, poll in polls(with_scooters(*kinds)):
        write(tmp_path / "polls" / f"{time:%H%M}.json", json.dumps(poll))
    forms = zip(kinds, ("bicycle", "scooter_standing"), strict=True)
    types = {
        "data": {"vehicle_types": [{"vehicle_type_id": k, "form_factor": f} for k, f in forms]}
    }
    path = tmp_path / ("polls" if told_by == "a file among the polls" else "") / "types.json"
    write(path, json.dumps(types))
    stations = path if told_by == "a station file" else None
    status = status_of(tmp_path / "polls", stations, "Europe/Oslo")
    assert_shows(status, MORNING if told_by else MORNING + 3)
    assert ("To leave out scooters" in str(status.remarks)) == (told_by is None)


@pytest.mark.parametrize("counted_in", [True, False])
@pytest.mark.parametrize("column", ["num_scooters_available", "vehicle_types_available"])
def test_scooters_in_a_table_are_taken_off_only_if_they_were_counted_in(column, counted_in):
    kinds = [
        [{"vehicle_type_id": "bike", "count": n}, {"count": 3, "vehicle_type_id": "scooter"}]
        for n in BIKES
    ]
    table = TABLE.assign(bikes_available=BIKES + 3 * counted_in)
    table[column] = kinds if "types" in column else np.full(len(table), 3)
    assert_shows(status_of(table), STOCK)
