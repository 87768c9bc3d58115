"""From trips to what happened: each station's stock through time, and the rides that were lost.

`rides` puts every ride on one clock, `parties` finds who rode together, and `timeline` sorts the
departures and arrivals by station. What remains unknown is when staff moved bikes: `from_status`,
`from_bikes` and `from_trips` each find those jumps from one kind of evidence. `evidence` chooses
among them for each station and time, by their `agreement` with the trips. `stock` adds the jumps
up, `rates` and `walking` fit the requests to the time with a bike, and `docks` the arrivals to the
time with a free dock. `reconstruct` takes these in turn.

The last two kinds of evidence need a model of the crews. `crews` has their hours and what
bike ids show of their habits, and `service` what trips alone do.
"""
