"""A tariff that is fixed in advance: a price for each station and time band.

`learning` finds each cell's best price. `rules`, with `zoning` and `gaps`, makes prices that an
operator can publish, and `level` sets their mean. `proposing` takes those in turn.
"""
