"""Tables as people save them, whatever they are about.

A small table, such as a list of stations, is read row by row: `decoding` gives its text, `sheets`
its rows, and `cells` their meaning. A long one, of trips or of readings, goes through stages that
each hand on a plain value:

1. `sources.gather` unpacks paths, folders and archives into a list of `Source`.
2. `opening.open_tables` finds each `Table` in a source: its header and its first rows.
3. `naming.Naming.layout` says which column has which role, by the reader's `Vocabulary`.
4. `parsing.parse_tables` takes each source through 2 and 3. DuckDB then runs the reader's query on
   the table, as a `relations.Relation`, and a `rows.Collector` packs the result into `Rows`.
5. `times.settle_times` settles the dates and the time zone, and returns the `Clock`.

A reader brings its vocabulary, its query and the columns to collect:

>>> import numpy as np, pandas as pd
>>> from bikeshare_widgets.base.progress import Monitor
>>> from bikeshare_widgets.files.tables import clocks, database, naming, parsing, rows, sources
>>> from bikeshare_widgets.files.tables import times, zones
>>> words = naming.Vocabulary(
...     "status history",
...     "reading",
...     synonyms={"time": ["time"], "station": ["stationid"], "bikes": ["bikes"]},
...     needed={"time": ["time"], "station": ["station"], "bikes": ["bikes"]},
... )
>>> def select(relation, layout):
...     cells = layout.cells
...     return f'''SELECT malformed, is_last, {clocks.time_columns("time")},
...         {rows.text_columns("station", cells["station"])},
...         coalesce(to_number({cells["bikes"]}), -1) AS bikes
...         FROM ({clocks.split(relation, "time", cells["time"])})'''
>>> given = pd.DataFrame({"Time": ["2024-04-30 15:05:00Z"], "Station ID": ["008"], "Bikes": [3]})
>>> collector = rows.Collector(["time"], {"bikes": np.float32}, {"station": 30_000})
>>> with database.open_database() as db:
...     found = sources.gather(given, db.scratch, Monitor(), "readings")
...     read = parsing.parse_tables(found, naming.Naming(words), select, collector, db, Monitor())
>>> clock = times.settle_times(read, None, zones.zone_named("Europe/Oslo"))
>>> print(read.columns["time"].view("datetime64[us]")[0], read.columns["bikes"])
2024-04-30T17:05:00.000000 [3.]
>>> read.texts["station"][read.columns["station"][0]]
'008'
"""
