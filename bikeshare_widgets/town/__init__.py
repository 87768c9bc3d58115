"""A made-up commuter town, in which the truth is known: every lost ride, and every price's gain.

`plan` lays it out, `wishes` draws a month of customers, `riders` says how they take a price and a
walk, `streets` lets them loose among docks, bikes and crews, and `exports` writes what its operator
would publish. `town` is the way in. It lies below the estimators and shares no model of riders with
them, so that it can judge them.
"""

EXAMPLE = "commuter-town"
WALKERS = 0.4
"""The example is the default town, but for this share of riders who walk."""

MADE_UP = "This town is made up: a simulation wrote its trips."
