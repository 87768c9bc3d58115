"""Judging and choosing prices on a history.

`requests` adds the customers who left no record, `tape` puts everything in order of time, and
`playing` runs a tape under some prices. `scoring` and `uncertainty` turn that into a gain,
`judging` does so for each kind of rider that there may be, and `replay` reports it, with its
`basis`.

Given a `briefing`, `learning` finds the best price for each station and period from the `worth` of
a bike. `shaping`, with `zoning` and `gaps`, makes prices that an operator can publish, and
`hedging` sets their level against an elasticity that is not known. `advise` takes those in turn and
gives a `result`. `planning` lays out a trial.
"""
