"""Prices that follow the bikes.

`chain` finds what a bike is worth at each station, time and stock. `curves` turns that into prices
within an operator's limits, and `proposing` fits their strength, horizon and level by replay.
`usage` says how riders meet them.
"""
