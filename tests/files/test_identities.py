"""One station under several ids or spellings, one id for two, and stand-ins for no station."""

import itertools
import random
import uuid
from datetime import datetime, timedelta

import pandas as pd
import pytest

import bikeshare_widgets as bw
from tests.files.trip_files import (
    NAMES,
    PLACES,
    TRIPS,
    calibrated,
    dropped,
    facts,
    kept,
    lyft,
    town,
    trip,
    without,
    write,
)

IDS = ("start_station_id", "end_station_id")
LABELS = ("start_station_name", "end_station_name")
COORDINATES = ("start_lat", "start_lng", "end_lat", "end_lng")
LATER = town(first=datetime(2024, 4, 16))
ZEROS = {"1": "5379.10", "2": "0906", "3": "12.50", "10": "77"}


def respelled(rows, columns, spellings):
    return [row | {c: spellings.get(row[c], row[c]) for c in columns} for row in rows]


def under(ids, trips=TRIPS):
    return sorted((t, ids.get(a, a), ids.get(b, b), s) for t, a, b, s in facts(trips))


def warning_with(result, words):
    [warning] = [warning for warning in result.warnings if words in warning]
    return warning


@pytest.mark.parametrize("lacking", [(), COORDINATES, LABELS, (*LABELS, *COORDINATES)])
def test_ids_that_lost_their_zeros_in_one_column_are_the_same_stations(tmp_path, lacking):
    rows = respelled(lyft(), IDS[:1], ZEROS)
    rows = respelled(rows, IDS[1:], {"1": "5379.1", "2": "906", "3": "12.5", "10": "77"})
    result = calibrated(tmp_path, without(rows, *lacking))
    assert kept(result) == under(ZEROS)
    assert '"906" with "0906"' in warning_with(result, "merged")


def test_an_id_that_lost_its_zero_is_told_by_its_name_from_the_station_with_that_id(tmp_path):
    ids = {"1": "5379.10", "2": "5379.1"}
    rows = respelled(lyft(), IDS, ids)
    rows[30:] = respelled(rows[30:], IDS, {"5379.10": "5379.1"})
    assert kept(calibrated(tmp_path, rows)) == under(ids)


@pytest.mark.parametrize("lacking", [(), COORDINATES])
def test_renumbered_stations_go_by_their_latest_ids_and_answer_to_both(tmp_path, lacking):
    new = {station: f"KX{station}" for station in NAMES}
    rows = without(respelled(lyft(LATER), IDS, new) + lyft(), *lacking)
    result = calibrated(tmp_path, rows)
    assert kept(result) == under(new, TRIPS + LATER)
    assert '"3" with "KX3" (Harbour)' in warning_with(result, "merged")
    assert calibrated(tmp_path, rows, leave_out="3").stations_left_out == ("KX3",)


def test_renumbered_stations_are_one_though_two_exports_overlap(tmp_path):
    trips = [t._replace(start=t.start.replace(second=7)) for t in TRIPS + LATER]
    new = {station: f"KX{station}" for station in NAMES}
    result = calibrated(tmp_path, lyft(trips[:80]) + respelled(lyft(trips[50:]), IDS, new))
    assert (kept(result), dropped(result)) == (under(new, trips), {"repeated": 30})


def test_ids_with_a_thousands_comma_in_one_column_are_the_same_stations(tmp_path):
    plain = {station: str(3100 + int(station) * 10) for station in NAMES}
    rows = respelled(lyft(), IDS[:1], plain)
    rows = respelled(rows, IDS[1:], {station: f"{int(plain[station]):,}" for station in NAMES})
    assert kept(calibrated(tmp_path, without(rows, *LABELS, *COORDINATES))) == under(plain)


def test_two_stations_side_by_side_stay_two_whatever_their_name_and_place(tmp_path):
    rows = lyft(names=NAMES | {"10": "Harbour"})
    rows = [row | dict(zip(COORDINATES, (60.1, 24.9) * 2, strict=True)) for row in rows]
    assert kept(calibrated(tmp_path, rows)) == facts()


def test_a_name_that_passes_to_a_new_id_far_away_is_another_station(tmp_path):
    later = respelled(lyft(LATER), IDS, {"3": "33"})
    later = respelled(later, COORDINATES, {PLACES["3"][1]: 60.3})
    assert calibrated(tmp_path, lyft() + later).network.ids == ("1", "2", "3", "10", "33")


@pytest.mark.parametrize(
    "spelling",
    [
        "Café Müller".encode().decode("cp1252"),
        "Café Müller".encode().decode("latin-1").encode().decode("latin-1"),
        "Caf\ufffd M\ufffdller",
        "Café Müller".encode().decode("cp850"),
        "CAFÉ  MÜLLER",
        "Caf&eacute; M&uuml;ller",
        "Cafe Muller",
    ],
)
def test_spellings_of_a_name_are_one_station(tmp_path, spelling):
    rows = without(lyft(names=NAMES | {"2": spelling}) + lyft(LATER), *IDS, *COORDINATES)
    result = calibrated(tmp_path, rows)
    assert kept(result) == under(NAMES, TRIPS + LATER)
    assert 'with "Café Müller"' in warning_with(result, "merged")


def test_names_that_differ_in_a_sign_and_are_used_side_by_side_stay_two(tmp_path):
    names = NAMES | {"1": "Gate -1", "2": "Gate +1"}
    rows = without(lyft(names=names), *IDS, *COORDINATES)
    assert kept(calibrated(tmp_path, rows)) == under(names)


@pytest.mark.parametrize(("latitude", "warned"), [(60.28, True), (60.161, False)])
def test_one_id_for_two_names_is_warned_about_if_they_are_far_apart(tmp_path, latitude, warned):
    later = lyft(LATER, names=NAMES | {"3": "Far Marsh"})
    result = calibrated(tmp_path, lyft() + respelled(later, COORDINATES, {60.16: latitude}))
    assert (
        any('"Far Marsh"' in w and '"Harbour"' in w and "13.4 km" in w for w in result.warnings)
        is warned
    )


def test_an_id_that_passes_to_a_station_some_streets_away_is_no_stand_in(tmp_path):
    later = respelled(lyft(LATER, names=NAMES | {"3": "Far Marsh"}), COORDINATES, {60.16: 60.167})
    result = calibrated(tmp_path, lyft() + later)
    assert '"Far Marsh"' in warning_with(result, "0.8 km")
    assert "stand-in" not in str(result.warnings)


@pytest.mark.parametrize("name", ["Nan", "None"])
def test_a_name_like_a_blank_stays_beside_an_id(tmp_path, name):
    assert calibrated(tmp_path, lyft(names=NAMES | {"3": name})).network.names[2] == name
    lost = calibrated(tmp_path, lyft(names=NAMES | {"3": name, "10": name}))
    assert lost.network.names[2:] == ("Station 3", "Station 10")


def away(stations, bike=100):
    """Return rides to and from each of some stations, which have no coordinates."""
    ends = [pair for s in stations for pair in (("1", s), (s, "2"))]
    return [trip(*pair, seconds=600 + n, bike=bike) for n, pair in enumerate(ends)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "Poza stacją",
        "Outside of station",
        "Hors station",
        "fuera de estación",
        "Вне станции",
        "ステーション外",
        "Állomáson kívül",
        "İstasyon dışı",
        "(none)",
        "Unknown",
        "-",
        "BIKE 712",
    ],
)
def test_a_sure_stand_in_is_no_station(tmp_path, name):
    rows = without(lyft(TRIPS + away("xxx"), names=NAMES | {"x": name}), *IDS)
    result = calibrated(tmp_path, rows)
    assert dropped(result) == {"incomplete": 6}
    assert f'6 times at "{name}"' in warning_with(result, "not at a dock")
    assert kept(calibrated(tmp_path, rows, leave_out=name)) == under(NAMES)


def test_long_numbers_without_an_id_are_bikes_in_any_language(tmp_path):
    names = NAMES | {"a": "Pyörä 5701", "b": "Pyörä 5702", "c": "Pyörä 5703"}
    rows = respelled(lyft(TRIPS + away("abc"), names=names), IDS, dict.fromkeys("abc", ""))
    assert dropped(calibrated(tmp_path, rows)) == {"incomplete": 6}


def test_a_station_that_is_always_the_rows_bike_is_none(tmp_path):
    trips = TRIPS + away(["57012"], bike=57012)
    rows = without(lyft(trips), *LABELS)
    rows = [row | {"bike_id": t.bike} for row, t in zip(rows, trips, strict=True)]
    assert dropped(calibrated(tmp_path, rows)) == {"incomplete": 2}


@pytest.mark.parametrize(
    "names",
    [
        {s: f"Bike {s}" for s in NAMES},
        NAMES | {"3": "Outside Station"},
        NAMES | {"3": "Vélo 2000"},
        {s: f"Pier 10{s}" for s in NAMES},
    ],
)
def test_real_stations_with_such_names_are_kept(tmp_path, names):
    assert kept(calibrated(tmp_path, without(lyft(names=names), *IDS))) == under(names)


@pytest.mark.parametrize(
    "name", ["Virtual Reality Centre", "Outside Lands", "Unknown Soldier Square", "Hors-Château"]
)
def test_a_name_that_only_has_a_stand_ins_word_is_not_doubted(tmp_path, name):
    rows = without(lyft(names=NAMES | {"3": name}), *IDS, *COORDINATES)
    assert "stand-in" not in str(calibrated(tmp_path, rows).warnings)


@pytest.mark.parametrize("name", ["Outside the service area", "Public bike rack", "0"])
def test_a_name_that_is_like_a_stand_in_as_a_whole_is_doubted(tmp_path, name):
    rows = without(lyft(names=NAMES | {"3": name}), *IDS, *COORDINATES)
    assert f'"{name}" is named like one' in warning_with(calibrated(tmp_path, rows), "--leave-out")


def scattered(rows):
    chance = random.Random(0)
    spread = {"lat": 60.1, "lng": 24.9}
    return [
        row | {c: row[c] or spread[c[-3:]] + chance.random() / 10 for c in COORDINATES}
        for row in rows
    ]


SIGNS = {
    "has no coordinates": ("Kentällä", lambda rows: rows),
    "has rides far from each other": ("Kentällä", scattered),
    "has no id": ("Kentällä", lambda r: without(respelled(r, IDS, {"x": ""}), *COORDINATES)),
    "is named like one": ("Virtual Station", lambda rows: without(rows, *COORDINATES)),
}


@pytest.mark.parametrize("sign", SIGNS)
def test_a_likely_stand_in_is_kept_with_a_warning(tmp_path, sign):
    name, change = SIGNS[sign]
    rows = change(lyft(TRIPS + away("x" * 8), names=NAMES | {"x": name}))
    result = calibrated(tmp_path, rows)
    assert dropped(result) == {}
    assert f'"{name}" {sign}' in warning_with(result, "--leave-out")
    assert "stand-in" not in str(calibrated(tmp_path, rows, leave_out=name).warnings)


def test_a_far_busier_station_without_a_place_may_be_a_stand_in(tmp_path):
    around = [trip("x", "x", seconds=900 + n) for n in range(50)]
    rows = without(
        lyft(TRIPS + away("xxx") + around, names=NAMES | {"x": "郊外"}), *IDS, *COORDINATES
    )
    assert '"郊外" has over twice' in warning_with(calibrated(tmp_path, rows), "--leave-out")


AGAIN = {
    "with milliseconds": lambda row: row | {"started_at": row["started_at"] + ".250"},
    "without seconds": lambda row: row | {"ended_at": row["ended_at"][:-3]},
    "rounded to the hour": lambda row: (
        row | {c: row[c][:14] + "00" for c in ("started_at", "ended_at")}
    ),
    "with another end": lambda row: row | {"ended_at": row["ended_at"][:11] + "23:59:59"},
    "in lower case": lambda row: row | {"ride_id": row["ride_id"].lower()},
    "padded": lambda row: row | {"ride_id": f"{row['ride_id']} "},
    "with other cells": lambda row: row | {"member_casual": "Subscriber", "bike_id": 7},
}


@pytest.mark.slow
@pytest.mark.parametrize("prefix", ["R", "0011A83575AC"])
@pytest.mark.parametrize("spelling", AGAIN)
def test_a_ride_id_that_comes_again_in_another_spelling_counts_once(tmp_path, spelling, prefix):
    trips = [t._replace(number=prefix + t.number, end=t.end.replace(second=20)) for t in TRIPS]
    write(tmp_path / "a.csv", lyft(trips))
    write(tmp_path / "b.csv", list(map(AGAIN[spelling], lyft(trips[-10:]))))
    result = bw.calibrate(tmp_path, bikes=12)
    assert (kept(result), dropped(result)) == (facts(trips), {"repeated": 10})


def test_a_ride_id_that_comes_again_with_a_thousands_comma_counts_once(tmp_path):
    trips = [t._replace(number=1000 + n) for n, t in enumerate(TRIPS)]
    again = [t._replace(number=f"{t.number:,}") for t in trips[:10]]
    assert dropped(calibrated(tmp_path, lyft(trips + again))) == {"repeated": 10}


@pytest.mark.parametrize("spelling", ["{0.hex}", "{{{0}}}"], ids=["no dashes", "in braces"])
def test_a_uuid_that_comes_again_in_another_form_counts_once(tmp_path, spelling):
    trips = [t._replace(number=uuid.uuid5(uuid.NAMESPACE_OID, t.number)) for t in TRIPS]
    again = [t._replace(number=spelling.format(t.number).upper()) for t in trips[:10]]
    assert dropped(calibrated(tmp_path, lyft(trips + again))) == {"repeated": 10}


def test_ride_ids_that_begin_again_each_month_are_other_rides(tmp_path):
    for name, trips in (("a.csv", TRIPS), ("b.csv", LATER)):
        write(tmp_path / name, lyft([t._replace(number=n) for n, t in enumerate(trips)]))
    assert kept(bw.calibrate(tmp_path, bikes=12)) == facts(TRIPS + LATER)


def test_friends_on_one_booking_are_two_trips_and_their_repeats_none(tmp_path):
    trips = [*TRIPS, *(trip(bike=bike)._replace(number="B1") for bike in (1, 2, 1, 2))]
    rows = [row | {"bike_id": t.bike} for row, t in zip(lyft(trips), trips, strict=True)]
    assert dropped(calibrated(tmp_path, rows)) == {"repeated": 2}


@pytest.mark.parametrize("name", ["Unknown", "-"])
def test_stations_with_ids_whose_names_are_not_known_are_kept(tmp_path, name):
    rows = without(lyft(names=NAMES | {"3": name, "10": name}), *COORDINATES)
    assert kept(calibrated(tmp_path, rows)) == facts()


def test_a_few_long_numbers_among_names_may_be_bikes(tmp_path):
    names = NAMES | {"a": "#5701", "b": "#5702", "c": "#5703"}
    rows = without(lyft(TRIPS + away("abc"), names=names), *IDS, *COORDINATES)
    assert '"#5701" is numbered like a bike' in warning_with(
        calibrated(tmp_path, rows), "--leave-out"
    )


@pytest.mark.parametrize("step", ["1min", "5min", "15min", "1h"])
@pytest.mark.parametrize("how", ["floor", "round"])
def test_a_ride_that_comes_again_rounded_in_the_same_file_counts_once(tmp_path, step, how):
    late = timedelta(seconds=40)
    trips = [t._replace(start=t.start + late, end=t.end + late / 2) for t in TRIPS]
    again = lyft(trips[-10:], lambda time: str(getattr(pd.Timestamp(time), how)(step)))
    result = calibrated(tmp_path, lyft(trips) + again)
    assert (kept(result), dropped(result)) == (facts(trips), {"repeated": 10})


def test_two_rides_on_one_booking_within_an_hour_are_two(tmp_path):
    first = trip()._replace(number="B1")
    later = timedelta(minutes=40)
    second = first._replace(start=first.start + later, end=first.end + later)
    assert dropped(calibrated(tmp_path, lyft([*TRIPS, first, second]))) == {}


@pytest.mark.parametrize("places_in", ["station file", "trips"])
def test_retired_stations_are_no_stand_ins(tmp_path, places_in):
    ids = [str(7000 + n) for n in range(20)]
    rows = without(lyft(town(ids=ids, per_day=40)), "start_station_name", "end_station_name")
    present = [
        {"station_id": s, "name": f"Street {chr(65 + n)}", "lat": 43 + n / 100, "lon": -79}
        for n, s in enumerate(ids[:16])
    ]
    if places_in == "trips":
        for row, end in itertools.product(rows, ("start", "end")):
            if (n := ids.index(row[f"{end}_station_id"])) < 16:
                row |= {f"{end}_lat": present[n]["lat"], f"{end}_lng": -79}
    result = calibrated(tmp_path, rows, stations=write(tmp_path / "stations.csv", present))
    assert "stand-in" not in str(result.warnings)
    assert "No coordinates are known for 4 stations" in str(result.warnings)


@pytest.mark.parametrize(
    ("name", "is_depot"),
    [
        ("Base - 2132 W Hubbard Warehouse", True),
        ("BIKE CHECKING (LBS-WH-TEST)", True),
        ("Dépôt Nord", True),
        ("Mobile repair station", True),
        ("Warehouse District", False),
        ("Depot St & Main St", False),
        ("Union Depot", False),
        ("Protestant Church", False),
    ],
)
def test_a_station_that_is_named_like_a_depot_is_pointed_out(tmp_path, name, is_depot):
    warnings = calibrated(tmp_path, lyft(names=NAMES | {"3": name})).warnings
    assert any(name in said and "--leave-out" in said for said in warnings) == is_depot
