"""The levers, and what to do about them. `playback` judges them all.

`advise` has `fixed` or `live` make a `proposal`, and gives a `result`. `replay` reports on prices
of the user's own, `looking_back` on those that were charged, and `planning` lays out a trial. Each
result is put into words once, as a `paper`.
"""
