"""Run every compiled loop once on a tiny town, so that a first visitor finds them in the cache.

The app runs this module beside its server. It takes the loops in the order that visitors meet them.
"""

import os
import tempfile

import bikeshare_widgets as bw


def warm() -> None:
    bw.verdict(bw.example("balanced"), 6, duration=24, replications=2)
    with tempfile.TemporaryDirectory() as folder:
        trips, stations, status = bw.CommuterTown(stations=8).run().export(folder)
        calibration = bw.calibrate(trips, stations=stations, status=status)
    history = bw.reconstruct(calibration)
    history.stock(0)
    bw.advise(history, bands=[0], zones=3)
    bw.replay(history, 6)
    bw.plan_trial(history)
    for source in ("bikes", "trips"):
        bw.reconstruct(calibration, source=source).stock(0)
    bw.verdict(calibration.network, 6, calibration=calibration, duration=24, replications=2)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)  # A page that is loading goes first.
    warm()
