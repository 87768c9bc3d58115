"""Operators' trip exports, as they come, to a `TripLog` and an account of every row.

`sources` unpacks the files and `columns` recognises their layout. `loading` has DuckDB parse them,
with the SQL of `scan` and `clocks`, and streams the result into `rows`, which holds numbers only.
`times` and `labels` settle what its dates and stations mean, `verdicts` judges each row, and
`cleaning` takes the steps in turn.
"""
