"""From an operator's files to a network."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from threading import Event
from typing import TYPE_CHECKING, Any

from ..base import checks
from ..base.errors import InputError
from ..base.progress import Monitor, Progress
from ..base.report import counted, listed
from ..core.network import DEFAULT_BASE_PRICE, MAX_BIKES
from ..core.prices import Prices, as_prices
from ..core.station_checks import texts
from ..files.stations import Paths, describe, read_station_files
from ..files.status.columns import VOCABULARY
from ..files.tables.naming import Naming
from ..files.tables.zones import zone_named
from ..files.trips.cleaning import CleanTrips, clean_trips
from ..files.trips.period import Day, Period, Weekdays
from ..files.trips.reading import read_rows
from ..files.trips.reasons import REASONS
from ..tariffs.riders import Elasticity
from .billing import at_mean_fare, bills_for, checked_currency, fares_for, uneven_fares_note
from .doubts import readings_note
from .fitting import fit
from .fleet import Fleet, find_fleet
from .made_up import labelled, town_files
from .result import Calibration, Pricing, example_in_words
from .status import read_status

if TYPE_CHECKING:
    import pandas

ASSUMPTIONS = (
    "Two things are assumed, not measured: the elasticity, which is how fast demand falls as the "
    "price rises, and that all stations are equally often empty today."
)


def calibrate(
    trips: "Paths | pandas.DataFrame",
    *,
    bikes: int | None = None,
    base_price: float | Prices | None = None,
    fares: Mapping[Any, Any] | str | None = None,
    currency: str = "",
    limit_price: float | None = None,
    elasticity: float | tuple[float, float] | None = None,
    move_cost: float = 0.0,
    stations: Paths | None = None,
    status: "Paths | pandas.DataFrame | None" = None,
    columns: Mapping[str, str] | None = None,
    status_columns: Mapping[str, str] | None = None,
    dayfirst: bool | None = None,
    timezone: str | None = None,
    first_day: Day | None = None,
    last_day: Day | None = None,
    weekdays: Weekdays | None = None,
    leave_out: Iterable[str | int] = (),
    city: str | int | None = None,
    staff: str | Iterable[str] | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Calibration:
    """Fit a network that carries an operator's trips, and say how good it is.

    Parameters
    ----------
    trips : path, DataFrame or a list of them
        CSV, TSV, Parquet or xlsx files, archives of those, or folders. ``"commuter-town"`` is a
        made-up example, which brings its own stations and status.
    bikes : int
        The fleet. By default what a status history or a ``station_status`` file shows, else the
        bike ids seen, and else a rough guess from the trips.
    base_price : number or Prices
        What a ride costs today, by default 5.
    fares : text or dict
        Instead of that, a fare such as ``"1+0.20/min after 30"`` or
        ``"system_pricing_plans.json#PLAN_ID"``: one for all, or one for each rider type, bike type
        or pair such as ``"casual/electric_bike"``. Prices and tariffs are then unlock fees,
        which `evaluate`, `optimize` and `simulate` refuse unless every ride pays just that.
    currency : text
        A sign or a code for the reports.
    limit_price, elasticity : number
        Either says how fast demand falls, and the elasticity may be a range (low, high). Without
        them the formulas take an elasticity of 1, and `advise` allows for 0.4 to 1.6.
    move_cost : number
        What one staff move costs.
    stations : path or paths
        A table of stations, or GBFS ``station_information`` and ``station_status``.
    status : path, DataFrame or a list of them
        A status history: tables of readings, or a folder or archive of polls in JSON.
    columns : dict
        The column for each role that is not recognised, such as ``{"start": "Abfahrt"}``.
    status_columns : dict
        The same for the status history, such as ``{"time": "Aika", "bikes": "Pyöriä"}``.
    dayfirst : bool
        Whether 01/02 is the first of February, where no date in the files settles it.
    timezone : text
        The city's, such as ``"Europe/Oslo"``. Times in UTC, with an offset or in Unix time are put
        on its clock, and others are taken to be on it.
    first_day, last_day : date or text
        Use only trips that start within these days, both included.
    weekdays : text or list
        Use only these days of the week, such as ``"mon-fri"``.
    leave_out : ids or names
        Stations whose trips are dropped, such as depots.
    city : id or name
        Any station of the city to use, where the files hold several. By default the largest
        connected group of stations is used.
    staff : text or list
        The rider types or roles whose rows are bikes that staff moved, or ``"none"``. By default
        those with a name such as "Maintenance".
    progress, cancel
        As in `optimize`, but ``cancel`` raises `Cancelled`.
    """
    currency = checked_currency(currency)
    if fares is not None and (base_price, limit_price) != (None, None):
        raise InputError(
            "The fares say what a ride costs. Leave out the base price and the limit price, and "
            "give an elasticity if it is known."
        )
    price = DEFAULT_BASE_PRICE if base_price is None else base_price
    limit, known = _limit_price(price, limit_price, elasticity)
    if bikes is not None:
        bikes = checks.whole_number(bikes, "The number of bikes", 1, MAX_BIKES)
    checks.not_negative(move_cost, "The cost of a staff move")
    if dayfirst not in (None, True, False):
        raise InputError(
            f"Whether the day comes first is given as {dayfirst!r}.",
            "Say yes or no, or leave it open.",
            "dayfirst=True or False",
        )
    zone = None if timezone is None else zone_named(timezone)
    period = Period.of(first_day, last_day, weekdays)
    several = [leave_out] if isinstance(leave_out, str | Integral) else leave_out
    leave_out = texts(several, "Stations left out")
    if staff is not None:
        named = texts([staff] if isinstance(staff, str) else staff, "The types that are staff")
        staff = [name for name in named if name.strip().lower() != "none"]
    if made_up := town_files(trips):
        trips, stations, status = made_up
    station_files = read_station_files(stations)
    status_naming = Naming(VOCABULARY, status_columns)

    monitor = Monitor(progress, cancel)
    halfway = 0.95 if status is None else 0.4
    on_trips = monitor.part(0, halfway)
    rows = read_rows(trips, columns, dayfirst, zone, station_files, on_trips.part(0, 0.85))
    chosen = None if city is None else str(city)
    clean = clean_trips(rows, period, leave_out, chosen, staff, on_trips.part(0.85, 1))
    if not len(clean.log):
        raise _nothing_left(clean)
    log, labels, history = clean.log, clean.labels, None
    billed, notes = None if fares is None else fares_for(fares, log), [ASSUMPTIONS]
    if billed is not None:
        bills, currency = bills_for(log, billed, None), currency or billed.currency
        price, limit = bills.base, bills.base + bills.mean_fare / known.mean
        notes += uneven_fares_note(bills, currency)
    if status is not None:
        on_status = monitor.part(halfway, 0.95)
        history = read_status(status, clean, station_files, dayfirst, on_status, status_naming)
    docks = None if history is None else history.docks
    described = describe(log, labels.names, labels.coordinates, station_files, docks)
    fleet = Fleet(bikes) if bikes else find_fleet(log, history, described.stock)
    network = fit(
        log,
        fleet.bikes,
        notes=[*notes, *fleet.notes],
        base_price=price,
        limit_price=limit,
        move_cost=move_cost,
        **described.arguments,
    )
    if history is not None:
        network = network.replace(
            notes=[*network.notes, *readings_note(history.log, network.names)]
        )
    if made_up:
        network = labelled(network)
    monitor.tick(1)
    remarks = [*fleet.warnings, *described.remarks, *(billed.remarks if billed else ())]
    pricing = Pricing(billed, currency, known, base_price is not None or fares is not None)
    steady = network if billed is None else at_mean_fare(network, bills, known.mean)
    return Calibration(network, steady, clean, described, history, remarks, pricing)


def _limit_price(
    base_price: float | Prices, limit_price: float | None, elasticity: object
) -> tuple[float, Elasticity]:
    """Return the limit price and the elasticity, from whichever was given."""
    prices, known = as_prices(base_price, "base price").values, Elasticity.given(elasticity)
    typical = float(prices.mean())
    if limit_price is not None and elasticity is not None:
        raise InputError("The limit price and the elasticity say the same thing. Give just one.")
    if limit_price is None and typical <= 0:
        raise InputError(
            f"The elasticity is {known} at a base price of {typical:g}. Both must be "
            "positive: 1 means that 1% dearer loses 1% of riders. Or give a limit price."
        )
    implied = typical + typical / known.mean if limit_price is None else limit_price
    limit = checks.number(implied, "The limit price")
    if limit <= prices.max():
        raise InputError(
            f"The base price is {prices.max():g}, but nobody rides at the limit price of "
            f"{limit:g} or above.",
            "Lower the base price, or raise the limit.",
            in_app="Lower the base price.",
        )
    if limit_price is not None:
        value = typical / (limit - typical) if typical > 0 else 1.0
        known = Elasticity(value, value, value)
    return limit, known


def _nothing_left(clean: CleanTrips) -> InputError:
    reason = max(clean.dropped, key=clean.dropped.__getitem__)
    return InputError(
        f"No trip is left of the {counted(clean.rows_read, 'row')} in {listed(clean.files)}. "
        f"{REASONS[reason]}: {clean.dropped[reason]:,}, such as "
        f"{example_in_words(clean.examples[reason][0])}. Check the file and the options."
    )
