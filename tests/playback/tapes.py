"""A history's tape and policy, ready to play."""

import numpy as np

from bikeshare_widgets.playback.comparison import Setting
from bikeshare_widgets.playback.policy import as_operated
from bikeshare_widgets.playback.sample import Sample
from bikeshare_widgets.playback.tape import record_tape


def recorded(history, days=range(28), cut=1.0):
    """Return the first four arguments of `play`."""
    setting, rebuilt, random = Setting.of(history), history.rebuilt, np.random.default_rng(0)
    sample = Sample.of(rebuilt, 0, random)
    tape = record_tape(rebuilt, sample, days, setting.riders, cut, random)
    sensitivity = setting.riders.sensitivities(rebuilt, tape.models, tape.above_base)
    return tape, as_operated(rebuilt, sample, days), setting.streets, sensitivity
