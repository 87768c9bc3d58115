"""Work that waits in a session store while a page reloads."""

import os

import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.widgets.session_store import SessionStore
from tests.trip_files import lyft_trips
from tests.widgets.using import control, load_page, press, settle, text

MINE, YOURS = "a" * 32, "b" * 32


@pytest.mark.slow
def test_a_calibration_its_optimum_and_its_verdict_come_back_for_their_visitor_only(sessions):
    first = load_page(bw.Studio(), MINE)
    calibration = bw.calibrate(lyft_trips(), bikes=30)
    first.state.open(calibration.network, calibration)
    press(first, "Optimise")
    settle(first)

    again = load_page(bw.Studio(), MINE)
    assert (again.network, again.prices) == (calibration.network, first.prices)
    assert text(again.children[1].children[0]) == text(first.children[1].children[0])
    assert "on later trips" in text(again)
    assert again.state.scene.calibration.network is again.network
    press(again, "Add station")
    press(again, "Reset")
    assert again.network == calibration.network
    assert load_page(bw.Studio(), YOURS).network == bw.example("busy-station")


def test_start_afresh_returns_to_what_the_page_opened_on(sessions):
    studio = load_page(bw.Studio("balanced", prices=6), MINE)
    press(studio, "Add station")
    studio = load_page(bw.Studio("balanced", prices=6), MINE)
    assert control(studio, "Undo").disabled
    press(studio, "Start afresh")
    press(studio, "Clear it")
    for page in (studio, load_page(bw.Studio("balanced", prices=6), MINE)):
        assert (page.network, page.prices) == (bw.example("balanced"), bw.Prices.uniform(6))


def test_a_dragged_price_does_not_write_the_network_again(sessions):
    studio = load_page(bw.Studio("edinburgh"), MINE)
    studio.prices = 6
    written = list(sessions.glob("*/*.result"))
    studio.prices = 7
    assert list(sessions.glob("*/*.result")) == written
    studio.network = studio.network.replace(bikes=9)
    assert len(set(sessions.glob("*/*.result")) - set(written)) == 1


def test_damaged_work_is_said_to_be_lost_and_the_page_works(sessions):
    load_page(bw.Studio(), MINE).prices = 6
    (sessions / MINE / "index.pickle").write_bytes(b"cut")
    studio = load_page(bw.Studio(), MINE)
    assert "could not be read" in text(studio)
    studio.prices = 7
    assert load_page(bw.Studio(), MINE).prices == bw.Prices.uniform(7)


def test_another_releases_work_is_not_taken_up(sessions):
    SessionStore(MINE).put((bw.Studio().state.scene,) * 2)
    assert "could not be read" in text(load_page(bw.Studio(), MINE))


def test_work_that_nobody_came_back_to_is_removed(sessions):
    os.utime(SessionStore(MINE).folder, (0, 0))
    SessionStore(YOURS)
    assert [folder.name for folder in sessions.iterdir()] == [YOURS]


def test_a_ticket_names_no_other_folder(sessions):
    with pytest.raises(ValueError, match="no ticket"):
        SessionStore(f"../{MINE}")


def test_outside_voila_nothing_is_written(sessions, monkeypatch):
    monkeypatch.delenv("VOILA_REQUEST_URL")
    bw.Studio().prices = 6
    assert list(sessions.iterdir()) == []
