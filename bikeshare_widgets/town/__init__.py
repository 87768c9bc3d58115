"""A made-up commuter town, in which the truth is known: every lost ride, and every price's gain.

`plan` lays it out, `wishes` draws a month of customers, `streets` plays them out among docks, bikes
and crews, and `exports` writes what its operator would publish. `town` is the way in. The town
lies below the estimators and shares no code with them, so that it can judge them.
"""

EXAMPLE = "commuter-town"
MADE_UP = "This town is made up: a simulation wrote its trips."
