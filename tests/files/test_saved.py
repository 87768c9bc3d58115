import json
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import bikeshare_widgets as bw
from bikeshare_widgets.calibration.examples import EXAMPLES
from bikeshare_widgets.files.saved import from_json, to_json
from tests.networks import random_network, seeds

VERSION_1 = Path(__file__).with_name("network_version_1.json")


@given(seeds)
def test_saving_loses_nothing(seed):
    network = random_network(np.random.default_rng(seed))
    assert from_json(to_json(network), "city.json") == network


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_comes_back_from_a_file(name, tmp_path):
    bw.save(bw.example(name), tmp_path / "city.json")
    assert bw.load(tmp_path / "city.json") == bw.example(name)


def test_a_file_of_format_version_1_opens_whole():
    assert bw.load(VERSION_1) == bw.Network(
        [4, 2.5],
        [[0, 1], [0.25, 0.75]],
        [[0.5, 0.5], [0.5, 0.125]],
        12,
        bw.Prices.by_origin([2, 3]),
        9,
        demand_rule="route",
        ids=["007", "5379.10"],
        names=["Damsgård", "=1+1"],
        coordinates=[[5.32, 60.38], [5.33, 60.39]],
        docks=[10, 8],
        removals=[0, 0.5],
        deliveries=[1, 0],
        move_cost=1.5,
        weekly_profile=[[0.5, 1.5] * 84, [1] * 168],
        trip_counts=[40, 25],
        notes=["Made up."],
    )


def test_a_sparse_city_makes_a_small_file():
    ring = bw.Network([1] * 500, np.roll(np.eye(500), 1, axis=1), np.full((500, 500), 0.3), 900)
    assert len(to_json(ring)) < 100 * 500


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_again_opens(encoding):
    assert from_json(VERSION_1.read_text("utf-8").encode(encoding), "x") == bw.load(VERSION_1)


def edited(**changes):
    fields = {**json.loads(VERSION_1.read_bytes()), **changes}
    return json.dumps({key: value for key, value in fields.items() if value is not None}).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (VERSION_1.read_bytes()[:200], "cut off"),
        (b"\x89PNG\xff\xfe", "not UTF-8"),
        (b"[" * 100_000, "is not JSON"),
        (b'{"data": {}}', "not a saved network"),
        (b'{"bikes": 1, "bikes": 2}', '"bikes" stands twice'),
        (edited(version=2), "version 2, which is newer"),
        (edited(bikes=None), '"bikes" is missing'),
        (edited(bykes=3), "'bykes'"),
        (edited(request_rates=[4, -1]), 'rate at "=1+1" is -1'),
        (edited(base_price={"values": [1]}), "allocation"),
        (edited(routing={"fill": 0, "rows": [2], "columns": [0], "values": [1]}), "position 2"),
        (edited(routing={"fill": 0, "rows": [1], "columns": [], "values": [1]}), "in length"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_newer_file_is_refused_by_name(content, message):
    with pytest.raises(ValueError, match=f'"city.json".*{re.escape(message)}'):
        from_json(content, "city.json")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "city.json"
    bw.save(bw.example("balanced"), path)
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(ValueError, match="No space left"):
        bw.save(bw.example("busy-station"), path)
    assert bw.load(path) == bw.example("balanced")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("start", "size", "message"),
    [(b"{", 3 * 2**30, "limit of 2,048 MiB"), (b"started_at,", 2**30, "not a saved network")],
)
def test_a_huge_file_is_refused_unread(tmp_path, start, size, message):
    path = tmp_path / "city.json"
    with path.open("wb") as file:
        file.write(start)
        file.truncate(size)  # A sparse file, which takes no room.
    tracemalloc.start()
    try:
        with pytest.raises(bw.InputError, match=message):
            bw.load(path)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()
        path.unlink()


def test_a_file_of_several_mebibytes_is_read_whole(tmp_path):
    network = bw.example("balanced").replace(notes=["long " * 2**19])
    bw.save(network, tmp_path / "city.json")
    assert bw.load(tmp_path / "city.json") == network
