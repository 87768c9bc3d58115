"""Each large operator's layout, and how to name the columns of any other."""

import pytest

import bikeshare_widgets as bw
from tests.files.trip_files import BIKES, NAMES, PLACES, TRIPS, calibrated, facts, kept, lyft

ISO, US, UK = "%Y-%m-%d %H:%M:%S", "%m/%d/%Y %H:%M", "%d/%m/%Y %H:%M"
CITI = (
    "tripduration={seconds},starttime={start},stoptime={end},start station id={a},"
    "start station name={a_name},start station latitude={a_lat},start station longitude={a_lon},"
    "end station id={b},end station name={b_name},end station latitude={b_lat},"
    "end station longitude={b_lon},bikeid={bike},usertype=Subscriber"
)
LAYOUTS = {
    "Lyft": (
        ISO,
        "ride_id={n},rideable_type=classic,started_at={start},ended_at={end},"
        "start_station_name={a_name},start_station_id={a},end_station_name={b_name},"
        "end_station_id={b},start_lat={a_lat},start_lng={a_lon},end_lat={b_lat},end_lng={b_lon}",
    ),
    "Citi Bike to 2020": (ISO + ".0000", CITI),
    "Citi Bike, 2016 to 2017": (
        ISO,
        "Trip Duration={seconds},Start Time={start},Stop Time={end},Start Station ID={a},"
        "Start Station Name={a_name},End Station ID={b},End Station Name={b_name},Bike ID={bike}",
    ),
    "Divvy to 2019": (
        ISO,
        "trip_id={n},start_time={start},end_time={end},bikeid={bike},tripduration={seconds},"
        "from_station_id={a},from_station_name={a_name},to_station_id={b},to_station_name={b_name}",
    ),
    "Healthy Ride": (
        US,
        "Trip id={n},Starttime={start},Stoptime={end},Bikeid={bike},From station id={a},"
        "From station name={a_name},To station id={b},To station name={b_name}",
    ),
    "Ford GoBike": (
        ISO + ".0000",
        "duration_sec={seconds},start_time={start},end_time={end},start_station_id={a},"
        "end_station_id={b},bike_id={bike}",
    ),
    "Bay Area, 2013": (
        US,
        "Trip ID={n},Duration={seconds},Start Date={start},Start Station={a_name},"
        "Start Terminal={a},End Date={end},End Station={b_name},End Terminal={b},Bike #={bike}",
    ),
    "Capital, in milliseconds": (
        US,
        "Duration (ms)={seconds}000,Start date={start},End date={end},Start station number={a},"
        "Start station={a_name},End station number={b},End station={b_name},Bike number=W{bike}",
    ),
    "Capital, in seconds": (
        ISO,
        "Duration={seconds},Start date={start},End date={end},Start station number={a},"
        "Start station={a_name},End station number={b},End station={b_name},Bike number=W{bike}",
    ),
    "London": (
        UK,
        "Rental Id={n},Duration={seconds},Bike Id={bike},End Date={end},EndStation Id={b},"
        "EndStation Name={b_name},Start Date={start},StartStation Id={a},"
        "StartStation Name={a_name}",
    ),
    "Oslo": (
        ISO + ".000000+00:00",
        "started_at={start},ended_at={end},duration={seconds},start_station_id={a},"
        "start_station_name={a_name},start_station_description=By the park,"
        "start_station_latitude={a_lat},start_station_longitude={a_lon},end_station_id={b},"
        "end_station_name={b_name},end_station_latitude={b_lat},end_station_longitude={b_lon}",
    ),
    "Helsinki": (
        "%Y-%m-%dT%H:%M:%S",
        "Departure={start},Return={end},Departure station id={a},Departure station name={a_name},"
        "Return station id={b},Return station name={b_name},Duration (sec.)={seconds}",
    ),
    "Los Angeles": (
        US,
        "trip_id={n},duration={minutes},start_time={start},end_time={end},start_station={a},"
        "start_lat={a_lat},start_lon={a_lon},end_station={b},end_lat={b_lat},end_lon={b_lon},"
        "bike_id={bike}",
    ),
    "Toronto": (
        US,
        "Trip Id={n},Trip  Duration={seconds},Start Station Id={a},Start Time={start},"
        "Start Station Name={a_name},End Station Id={b},End Time={end},"
        "End Station Name={b_name},Bike Id={bike}",
    ),
    "Mexico City": (
        "%d/%m/%Y",
        "Genero_Usuario=F,Bici={bike},Ciclo_Estacion_Retiro={a},Fecha_Retiro={start},"
        "Hora_Retiro={t.start:%H:%M:%S},Ciclo_Estacion_Arribo={b},Fecha_Arribo={end},"
        "Hora_Arribo={t.end:%H:%M:%S}",
    ),
}


def rows_in(layout, time=ISO):
    columns = [column.split("=") for column in layout.split(",")]
    rows = []
    for t in TRIPS:
        seconds = (t.end - t.start).seconds
        cells = {"t": t, "n": t.number, "bike": t.bike, "seconds": seconds}
        cells |= {"minutes": seconds // 60, "start": f"{t.start:{time}}", "end": f"{t.end:{time}}"}
        for end, station in (("a", t.origin), ("b", t.destination)):
            cells |= {end: station, f"{end}_name": NAMES[station]}
            cells[f"{end}_lon"], cells[f"{end}_lat"] = PLACES[station]
        rows.append({name: cell.format(**cells) for name, cell in columns})
    return rows


@pytest.mark.parametrize("operator", LAYOUTS)
def test_an_operators_export_is_read_as_it_comes(tmp_path, operator):
    time, layout = LAYOUTS[operator]
    result = calibrated(tmp_path, rows_in(layout, time), bikes=None if "{bike}" in layout else 99)
    network = result.network
    assert kept(result) == facts()
    assert network.ids == ("1", "2", "3", "10")
    assert network.bikes == (BIKES if "{bike}" in layout else 99)
    named = "{a_name}" in layout
    assert list(network.names) == [NAMES[s] if named else f"Station {s}" for s in network.ids]
    if "{a_lat}" in layout:
        assert list(map(tuple, network.coordinates)) == list(PLACES.values())
    else:
        assert network.coordinates is None


def test_headings_are_known_whatever_their_case_spacing_and_order(tmp_path):
    rows = [
        {f" {name.upper().replace('_', '  ')} ": row[name] for name in reversed(row)}
        for row in lyft()
    ]
    assert kept(calibrated(tmp_path, rows)) == facts()


@pytest.mark.parametrize("duration", ["Duration (sec.)={seconds}", "duration_min={minutes}"])
def test_a_duration_with_its_unit_stands_in_for_the_end_time(tmp_path, duration):
    rows = rows_in("start_time={start},from={a},to={b}," + duration)
    assert kept(calibrated(tmp_path, rows)) == facts()


def test_the_unit_of_a_bare_duration_is_not_guessed(tmp_path):
    rows = rows_in("start_time={start},from={a},to={b},duration={minutes}")
    with pytest.raises(bw.InputError, match=r"no known column for a trip's end.*minutes"):
        calibrated(tmp_path, rows)
    assert kept(calibrated(tmp_path, rows, columns={"minutes": "duration"})) == facts()


FINNISH = "Lähtö={start},Paluu={end},Mistä={a},Minne={b}"
ROLES = {"start": "Lähtö", "end": "paluu", "origin": "Mistä", "destination": "Minne"}


def test_an_unknown_layout_lists_its_columns_and_shows_how_to_map_them(tmp_path):
    with pytest.raises(bw.InputError) as refusal:
        calibrated(tmp_path, rows_in(FINNISH))
    for part in ('"Lähtö", "Paluu", "Mistä", "Minne"', 'columns={"start"', "--column origin="):
        assert part in str(refusal.value)


def test_named_columns_are_read(tmp_path):
    assert kept(calibrated(tmp_path, rows_in(FINNISH), columns=ROLES)) == facts()


def test_a_named_column_wins_over_a_known_one(tmp_path):
    roles = {"origin": "end_station_id", "destination": "start_station_id"}
    rows = rows_in("started_at={start},ended_at={end},start_station_id={b},end_station_id={a}")
    assert kept(calibrated(tmp_path, rows, columns=roles)) == facts()


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"bike": "Rad"}, 'No trip file has the column "Rad", given for bike'),
        ({"begin": "started_at"}, "role.*begin"),
        (["started_at"], "as a mapping"),
        ({"origin": "ride_id", "destination": "ride_id"}, '"ride_id" is given for both'),
    ],
)
def test_a_faulty_choice_of_columns_is_refused(tmp_path, columns, message):
    with pytest.raises(bw.InputError, match=message):
        calibrated(tmp_path, lyft(), columns=columns)


def test_two_columns_under_one_heading_are_not_chosen_between_silently(tmp_path):
    rows = rows_in("start={start},end={end},origin={a},destination={b},Origin={b}")
    with pytest.raises(bw.InputError, match='two columns called "origin"'):
        calibrated(tmp_path, rows)
