"""Judging and choosing prices on recorded trips.

On a history: `requests` adds the customers who left no record, `tape` puts everything in order of
time, and `playing` runs a tape forwards under some prices, and backwards for the worth of a bike.
`scoring` and `replay` turn that into a gain, `learning` into a tariff, and `advise` into advice.
"""
