"""Estimates, by playing out every request, ride and staff move.

`run` turns price lists into routes that they share, draws requests for those (`poisson`,
or `recorded` for trips), and has each list play it in `event_loop`. `simulate` and `comparison`
are the questions that users ask of it. `backtest` and `verdict` judge the steady-state optimum.
"""
