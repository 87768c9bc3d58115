"""A made-up commuter town, in which the truth is known: every lost ride, and every price's gain.

`plan` lays it out, `wishes` draws a month of customers, `riders` says how they take a price and a
walk, `streets` lets them loose among docks, bikes and crews, and `exports` writes what its operator
would publish. `town` is the way in. It lies below the estimators, so that it can judge them. With
them it shares only how fares and prices are read and laid on a calendar (`Fare`, `timetable_of` and
a live tariff's periods), and no model of riders, docks or crews.
"""

EXAMPLE = "commuter-town"
WALKERS = 0.4
"""The example is the default town, but for this share of riders who walk."""

MADE_UP = "This town is made up: a simulation wrote its trips."
