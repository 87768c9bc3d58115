"""The trial's regression, against statsmodels with a dummy for every effect."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from bikeshare_widgets.history.regression import first_slope


def test_the_slope_and_its_clustered_error_agree_with_statsmodels():
    random, shape = np.random.default_rng(3), (12, 8, 3)
    kinds, zones = np.array([0, 0, 0, 0, 0, 1, 1, 0]), np.arange(12) // 3
    price = random.choice([-0.2, 0.2], (4, 8, 1))[zones] * np.ones(shape)
    regressors = np.array([price, price + random.normal(0, 0.3, shape)])
    exposure = random.uniform(0.2, 1, shape)
    level = random.uniform(1, 3, (12, 1, 3)) + random.normal(0, 0.3, (1, 8, 3))
    counts = random.poisson(exposure * np.exp(level - price + regressors[1] / 2)).astype(float)
    clusters = 4 * np.arange(8) + zones[:, None]
    ours = first_slope(counts, exposure, regressors, kinds, clusters, 1e-10)

    station, day, hour = np.indices(shape).reshape(3, -1)
    own, shared = (pd.get_dummies(c) for c in (6 * station + 3 * kinds[day] + hour, 3 * day + hour))
    # In each kind of day and hour, one effect follows from the others.
    shared = shared.drop(columns=[0, 1, 2, 15, 16, 17])
    design = np.column_stack([*regressors.reshape(2, -1), own, shared]).astype(float)
    model = sm.GLM(counts.ravel(), design, sm.families.Poisson(), exposure=exposure.ravel())
    groups = {"groups": clusters[station, day], "use_correction": False}
    theirs = model.fit(cov_type="cluster", cov_kwds=groups)
    assert ours.value == pytest.approx(theirs.params[0], rel=1e-6)
    freedom = 32 - 8 - 2 * 4  # The clusters, less the days, and each zone's two kinds of day.
    assert ours.error == pytest.approx(theirs.bse[0] * np.sqrt(32 / freedom), rel=1e-5)
