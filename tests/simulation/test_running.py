"""Executors, starts, progress and refusals."""

import json
import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest

import bikeshare_widgets as bw

TOWN = bw.example("busy-station")


@contextmanager
def dask_executor():
    from dask.distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        yield client.get_executor()


@pytest.mark.parametrize(
    "open_executor",
    [
        lambda: ThreadPoolExecutor(1),
        lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
        dask_executor,
    ],
    ids=["thread", "processes", "dask"],
)
@pytest.mark.slow
def test_the_same_seed_gives_the_same_result_on_any_executor(open_executor):
    options = {"duration": 40, "replications": 7, "seed": 5}
    usual = bw.simulate(TOWN, **options)
    with open_executor() as executor:
        other = bw.simulate(TOWN, executor=executor, **options)
    assert (other.events, vars(other.revenue)) == (usual.events, vars(usual.revenue))
    assert np.array_equal(other.stock, usual.stock)


def test_rounding_errors_in_the_prices_leave_the_same_customers():
    city = bw.example("edinburgh")
    lists = [bw.Prices.by_origin(np.linspace(4, 6, 75) + error) for error in (0, 1e-13, 2e-13)]
    assert len({bw.simulate(city, prices, replications=4).events for prices in lists}) == 1


def test_another_seed_gives_another_result_and_the_global_generator_is_left_alone():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    runs = [bw.simulate(TOWN, duration=10, seed=seed) for seed in (1, 2)]
    assert runs[0].revenue.mean != runs[1].revenue.mean
    assert np.array_equal(np.random.get_state()[1], before)  # noqa: NPY002


def test_events_are_the_requests_and_the_returns():
    run = bw.simulate(TOWN, duration=1000, replications=4)
    assert run.events / 4000 == pytest.approx(100 + bw.evaluate(TOWN).accepted, rel=0.01)


def test_a_run_starts_from_the_stock_given(tmp_path):
    status = tmp_path / "station_status.json"
    stations = [{"station_id": i, "num_bikes_available": 10 * i} for i in (4, 3, 2, 1)]
    status.write_text(json.dumps({"data": {"stations": stations}}))
    for start, stock in [
        ("even", [25] * 4),
        ([70, 0, 0, 3], [70, 0, 0, 3]),
        (status, [10, 20, 30, 40]),
    ]:
        run = bw.simulate(TOWN, start=start, duration=1)
        assert (run.times[0], run.times[-1], run.stock[0].tolist()) == (0, 1, stock)


def test_progress_rises_to_one():
    shares = []
    bw.simulate(TOWN, duration=100, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_a_long_run_can_be_cancelled():
    cancel = threading.Event()
    with pytest.raises(bw.Cancelled):
        bw.simulate(TOWN, duration=1e7, cancel=cancel, progress=lambda d: d > 0.05 and cancel.set())


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (TOWN, {"duration": 1e12}, r"about 3.\de\+15 events"),
        (TOWN, {"duration": 0}, "duration is 0"),
        (TOWN, {"duration": float("nan")}, "duration is nan"),
        (TOWN, {"replications": 1}, "replications is 1"),
        (TOWN, {"ride_distribution": "normal"}, "Choose from exponential"),
        (TOWN, {"docks": True}, "does not say how many docks"),
        (TOWN, {"docks": 13}, "neither True nor False"),
        (TOWN.replace(docks=[20] * 4), {"docks": True}, "80 docks cannot hold its 100 bikes"),
        (TOWN, {"weekly_profile": True}, "no weekly profile"),
        (TOWN, {"start": [1, 2, -3, 4]}, '"South" is -3'),
        (TOWN, {"start": [50] * 4}, "200 bikes, but the fleet only 100"),
        (TOWN, {"start": "evenly"}, "Choose from stationary"),
        (TOWN, {"executor": 4}, "concurrent.futures.Executor"),
    ],
)
def test_a_bad_run_is_refused_with_its_reason(network, options, message):
    with pytest.raises(bw.InputError, match=message):
        bw.simulate(network, **options)
