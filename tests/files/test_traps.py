"""What real exports hold besides clean trips, and the right answer to each."""

from datetime import datetime, timedelta

import pytest

import bikeshare_widgets as bw
from tests.files.trip_files import (
    MONDAY,
    NAMES,
    PLACES,
    TRIPS,
    as_text,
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


def test_station_ids_are_text(tmp_path):
    trips = town(ids=("5379.10", "5379.1", "0906", "906", "HB101"))
    assert kept(calibrated(tmp_path, lyft(trips))) == facts(trips)


def test_a_warning_comes_for_ids_that_only_their_zeros_tell_apart(tmp_path):
    trips, warning = town(ids=("0906", "906")), 'only in their zeros, such as "0906", "906"'
    assert warning in str(calibrated(tmp_path, lyft(trips)).warnings)
    named = lyft(trips, names={"0906": "Park", "906": "Pier"})
    assert warning not in str(calibrated(tmp_path, named).warnings)


def test_an_id_written_as_a_formula_to_keep_its_zeros_is_that_id(tmp_path):
    trips = town(ids=("0906", "7"))
    rows = [row | {"end_station_id": f'="{row["end_station_id"]}"'} for row in lyft(trips)]
    assert kept(calibrated(tmp_path, rows)) == facts(trips)


def test_an_id_that_pandas_made_a_float_is_the_same_station(tmp_path):
    trips = town(ids=("20246", "0906", "7"))
    rows = [row | {"end_station_id": float(row["end_station_id"])} for row in lyft(trips)]
    assert kept(calibrated(tmp_path, rows)) == facts(trips)


def test_dockless_rides_are_dropped_and_counted(tmp_path):
    blanks = ["", " ", "NULL", "\\N", "NaN"]
    extra = [t for blank in blanks for t in (trip(blank, "1"), trip("1", blank))]
    rows = lyft(TRIPS + extra, names=NAMES | {blank: blank for blank in blanks})
    result = calibrated(tmp_path, rows)
    assert kept(result) == facts()
    assert dropped(result) == {"incomplete": 10}


def test_station_0_is_missing_unless_it_has_a_name(tmp_path):
    trips = [*TRIPS, trip("0", "1"), trip("1", "0")]
    assert dropped(calibrated(tmp_path, lyft(trips))) == {"incomplete": 2}
    assert kept(calibrated(tmp_path, lyft(trips, names=NAMES | {"0": "Zero"}))) == facts(trips)


@pytest.mark.parametrize("blank", [False, True], ids=["no id columns", "empty id columns"])
def test_names_stand_in_where_there_are_no_ids(tmp_path, blank):
    rows = [row | dict.fromkeys(IDS, "") for row in lyft()] if blank else without(lyft(), *IDS)
    result = calibrated(tmp_path, rows)
    assert kept(result) == sorted((t, NAMES[a], NAMES[b], s) for t, a, b, s in facts())
    assert result.network.names == result.network.ids


def test_a_file_of_names_joins_a_file_of_ids(tmp_path):
    write(tmp_path / "a.csv", lyft(TRIPS[:30]))
    write(tmp_path / "b.csv", without(lyft(TRIPS[30:]), *IDS))
    assert kept(bw.calibrate(tmp_path, bikes=12)) == facts()


def test_a_row_with_a_name_but_no_id_is_at_the_station_of_that_name(tmp_path):
    rows = lyft()
    rows[20]["start_station_id"], rows[21]["end_station_id"] = "", "NULL"
    assert kept(calibrated(tmp_path, rows)) == facts()


def test_a_row_with_only_a_name_that_two_stations_share_is_incomplete(tmp_path):
    rows = lyft([*TRIPS, trip("1", "3")], names=NAMES | {"2": "Töölö"})
    rows[-1]["start_station_id"] = ""
    assert dropped(calibrated(tmp_path, rows)) == {"incomplete": 1}


def test_a_renamed_station_stays_one_under_its_commonest_name(tmp_path):
    rows = lyft(TRIPS[:8], names=NAMES | {"3": "Docks"}) + lyft(TRIPS[8:])
    assert calibrated(tmp_path, rows).network.names == tuple(NAMES.values())


def test_two_stations_with_one_name_are_shown_apart(tmp_path):
    network = calibrated(tmp_path, lyft(names=NAMES | {"10": "Harbour"})).network
    assert network.names[2:] == ("Harbour (3)", "Harbour (10)")


def test_a_station_stands_at_the_median_of_its_real_coordinates(tmp_path):
    rows = [row | {"start_lat": 0, "start_lng": 0, "end_lat": "", "end_lng": ""} for row in lyft()]
    from_harbour = [row for row in rows if row["start_station_id"] == "3"]
    for row, latitude in zip(from_harbour, (60.1, 60.2, 61.9), strict=False):
        row |= {"start_lng": 24.5, "start_lat": latitude}
    assert calibrated(tmp_path, rows).network.coordinates[2].tolist() == [24.5, 60.2]


def test_a_busy_station_with_few_real_coordinates_still_has_them(tmp_path):
    rows = lyft(town(days=4, ids=("1", "2"), per_day=1440))
    for row in rows[2:]:
        row |= dict.fromkeys(("start_lat", "start_lng", "end_lat", "end_lng"), 0)
    network = calibrated(tmp_path, rows, bikes=100).network
    assert list(map(tuple, network.coordinates)) == [PLACES["1"], PLACES["2"]]


@pytest.mark.parametrize("missing", [(), ("ride_id",)], ids=["ride ids", "no ride ids"])
def test_repeated_rows_count_once_within_and_across_files(tmp_path, missing):
    rows = without(lyft(), *missing)
    write(tmp_path / "a.csv", rows[:40] + rows[:3])
    write(tmp_path / "b.csv", [dict(reversed(row.items())) for row in rows[30:]])
    result = bw.calibrate(tmp_path, bikes=12)
    assert kept(result) == facts()
    assert dropped(result) == {"repeated": 13}


def test_a_repeat_is_known_after_a_spreadsheet_respelled_it(tmp_path):
    write(tmp_path / "a.csv", lyft())
    again = lyft(TRIPS[-9:], "%d.%m.%Y %H:%M")
    write(tmp_path / "b.csv", [row | {"ride_id": int(row["ride_id"])} for row in again])
    assert dropped(bw.calibrate(tmp_path, bikes=12)) == {"repeated": 9}


@pytest.mark.parametrize("column", ["ride_id", "bike_id"])
def test_two_friends_riding_together_are_two_trips(tmp_path, column):
    trips = [*TRIPS, trip(), trip()]
    rows = [row | {column: n} for n, row in enumerate(without(lyft(trips), "ride_id"))]
    assert kept(calibrated(tmp_path, rows)) == facts(trips)


def test_friends_stay_two_trips_when_a_spreadsheet_rounded_their_ride_ids(tmp_path):
    trips = [*TRIPS, trip(bike=1), trip(bike=2)]
    rows = [
        row | {"ride_id": "1.23457E+15", "bike_id": t.bike}
        for row, t in zip(lyft(trips), trips, strict=True)
    ]
    assert kept(calibrated(tmp_path, rows)) == facts(trips)


def test_rides_from_a_minute_to_a_day_are_kept_and_no_others(tmp_path):
    good = [trip(seconds=seconds) for seconds in (60, 86_400)]
    bad = [trip(seconds=seconds) for seconds in (-300, 0, 59, 86_401, 31 * 86_400)]
    result = calibrated(tmp_path, lyft(TRIPS + good + bad))
    assert kept(result) == facts(TRIPS + good)
    assert dropped(result) == {"too_short_or_long": 5}


def test_a_depot_and_a_second_city_are_dropped_and_named(tmp_path):
    others = [trip("1", "99"), trip("2", "99"), trip("A", "B"), trip("B", "A")]
    names = NAMES | {"99": "Depot", "A": "Far", "B": "Away"}
    result = calibrated(tmp_path, lyft(TRIPS + others, names=names))
    assert kept(result) == facts()
    assert dropped(result) == {"outside_largest_group": 4}
    assert result.stations_left_out == ("99", "A", "B")
    assert 'Stations left out: "Depot", "Far", "Away"' in str(result.report())


def test_months_missing_between_files_are_not_counted_in_hours(tmp_path):
    july = town(first=datetime(2024, 7, 1))
    files = [write(tmp_path / "july.csv", lyft(july)), write(tmp_path / "april.csv", lyft())]
    result = bw.calibrate(files, bikes=12)
    spans = (TRIPS[-1].start - TRIPS[0].start) + (july[-1].start - july[0].start)
    assert result.hours == pytest.approx(spans / timedelta(hours=1))
    assert "1 gap" in str(result.report())


@pytest.mark.parametrize("title", ["", "April\n"], ids=["plain", "under a title"])
def test_quoted_commas_quotes_and_line_breaks_in_names_are_read(tmp_path, title):
    names = NAMES | {"1": "Park, North", "2": "Main St\nEast", "3": 'The "Dock"'}
    result = calibrated(tmp_path, title + as_text(lyft(names=names)))
    assert kept(result) == facts()
    assert result.network.names == tuple(names.values())


def test_every_row_is_accounted_for_under_its_first_reason(tmp_path):
    late = MONDAY + timedelta(days=30)
    extra = [
        *[trip("", "1", seconds=5)] * 2,
        trip("1", "77", late, seconds=5),
        trip("1", "77", late),
        trip("1", "77"),
        trip("1", "99"),
    ]
    text = as_text(lyft(TRIPS + extra))
    text += "a,b,c,d,e,f,g,h,i,j,k,l,m,n\nshort,row\n\n,,,\n"
    result = calibrated(tmp_path, text, last_day="2024-04-30", leave_out=["77"])
    assert result.dropped == {
        "repeated": 1,
        "malformed": 1,
        "incomplete": 2,
        "too_short_or_long": 1,
        "outside_period": 1,
        "left_out": 1,
        "outside_largest_group": 1,
    }
    assert (result.rows_read, result.trips_used) == (len(TRIPS) + 8, len(TRIPS))
    assert result.dropped_examples["left_out"] == [
        {
            "file": "trips.csv",
            "row": len(TRIPS) + 5,
            "start": "2024-04-08 14:00:00",
            "end": "2024-04-08 14:10:00",
            "origin": "1",
            "destination": "77",
        }
    ]


def test_a_row_that_begins_like_a_comment_is_still_a_trip(tmp_path):
    rows = [row | {"ride_id": f"#{row['ride_id']}"} for row in lyft()]
    assert kept(calibrated(tmp_path, rows)) == facts()


def test_an_unclosed_quote_does_not_swallow_rows(tmp_path):
    lines = as_text(lyft()).splitlines(keepends=True)
    lines[10] = lines[10].replace(",member", ',"member')
    with pytest.raises(bw.InputError, match=r"Line 11 .* opens a quote"):
        calibrated(tmp_path, "".join(lines))


def test_two_stray_quotes_do_not_swallow_the_rows_between_them(tmp_path):
    lines = as_text(lyft()).splitlines(keepends=True)
    lines[10] = lines[10].replace(",member", ',"member')
    lines[20] = lines[20].replace(",member", ',member"')
    with pytest.raises(bw.InputError, match=r"Line 11 .* opens a quote"):
        calibrated(tmp_path, "".join(lines))
