"""Which networks get a street map, and from where. Only a browser ever fetches one."""

import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from benchmarks.cities import gravity_city
from bikeshare_widgets.cli.main import main
from bikeshare_widgets.widgets.parts.station_map import StationMap
from tests.widgets.using import find, text

CITY = bw.example("edinburgh")
OURS = "http://127.0.0.1:1/{z}/{x}/{y}.png"


@pytest.fixture(autouse=True)
def our_server(monkeypatch):
    monkeypatch.setenv("BIKESHARE_TILES", OURS)


def streets(editor):
    return find(editor, StationMap).streets


@pytest.mark.parametrize(
    "network",
    [
        bw.example("balanced"),
        gravity_city(9),
        CITY.replace(coordinates=None),
        CITY.replace(coordinates=1e4 * CITY.coordinates),
    ],
    ids=["a town", "made-up degrees", "no places", "metres"],
)
def test_made_up_places_get_no_streets(network):
    assert streets(bw.NetworkEditor(network)) == {}


def test_real_places_keep_their_streets_through_a_file_until_they_are_switched_off(tmp_path):
    bw.save(CITY, tmp_path / "city.json")
    editor = bw.NetworkEditor(tmp_path / "city.json")
    assert streets(editor)["address"] == OURS
    find(editor, StationMap).set_state({"paved": False})
    editor.network = CITY.replace(bikes=9)
    assert not find(editor, StationMap).paved


def test_the_environment_switches_streets_off_or_changes_their_credit(monkeypatch):
    monkeypatch.setenv("BIKESHARE_TILES_CREDIT", "© Our town")
    assert streets(bw.NetworkEditor(CITY))["credit"] == "© Our town"
    monkeypatch.setenv("BIKESHARE_TILES", "off")
    assert streets(bw.NetworkEditor(CITY)) == {}


def test_a_wrong_address_is_named(monkeypatch):
    monkeypatch.setenv("BIKESHARE_TILES", "tiles")
    assert 'street maps is "tiles". Give' in text(bw.NetworkEditor(CITY))
    result = CliRunner().invoke(main, ["app", "--tiles", "http://127.0.0.1/{z}"])
    assert (result.exit_code, "street maps" in result.output) == (2, True)
