"""An operator's own table of zones."""

import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files.zone_table import read_zones
from tests.files.test_tariff_table import ZONED

TOWN = bw.example("balanced").replace(ids=["007", "2", "3", "4"], names=["Quay", "B", "C", "D"])


def read(tmp_path, text):
    (tmp_path / "zones.csv").write_text(text, "utf-8")
    return read_zones(tmp_path / "zones.csv", TOWN)


@pytest.mark.parametrize(
    "text",
    [
        "station_id,zone\n007,Port\n2,1\n3,NA\n",
        "Our zones\n\nFare zone;Station;Notes\nNA;3;\n1.0;2;x\n Port ;7;\n1;99;gone\n",
        "name,ring\nQuay,Port\nB,1\nC,NA\n",
    ],
)
def test_stations_get_their_zones_and_a_missing_one_or_a_blank_none(tmp_path, text):
    assert read(tmp_path, text) == ["Port", "1", "", ""]


def test_a_tariffs_workbook_gives_its_zones(tmp_path):
    town = TOWN.replace(ids=ZONED.ids)
    bw.save_prices(town, ZONED, tmp_path / "tariff.xlsx")
    assert tuple(read_zones(tmp_path / "tariff.xlsx", town)) == ZONED.zones


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("station_id,lat,lon\n2,60,24\n", "needs station_id and zone"),
        ("station_id,zone\n2,A\n2,B\n3,A\n", 'several rows for station "2"'),
        ("station_id,zone\n9,A\n", "No station"),
        ("station_id,zone,zone\n2,A,B\n", 'two columns called "zone"'),
    ],
)
def test_a_table_that_is_unclear_is_refused(tmp_path, text, words):
    with pytest.raises(bw.InputError, match=words):
        read(tmp_path, text)


def test_a_table_of_zones_with_only_a_header_is_refused(tmp_path):
    (tmp_path / "zones.csv").write_text("station_id,zone\n")
    with pytest.raises(bw.InputError, match="has a header but no zones"):
        read_zones(tmp_path / "zones.csv", bw.example("balanced"))
