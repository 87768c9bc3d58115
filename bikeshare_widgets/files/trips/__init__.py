"""Operators' trip exports, as they come, to a `TripLog` and an account of every row.

`reading` takes the files through the stages of `tables`, with the vocabulary of `columns`, the
query of `scan` and the collector of `collecting`. `durations` and `labels` settle how long each
ride took and which stations it joined. `cleaning` then judges each row, by `reasons`, and keeps the
trips of one city.
"""
