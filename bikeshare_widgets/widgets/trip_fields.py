"""The arguments of `calibrate` that both pages ask for in the same words."""

from zoneinfo import available_timezones

from .parts.forms import Field, typed_list, typed_number

_DATE_ORDERS = [("As the file shows", ""), ("Day first", True), ("Month first", False)]


def _zones() -> list[str]:
    return sorted(zone for zone in available_timezones() if "/" in zone)


WHICH_TRIPS = {
    "first_day": Field("First day", "such as 2024-04-01"),
    "last_day": Field("Last day", "such as 2024-04-30"),
    "timezone": Field(
        "Time zone, if the files are in UTC", "such as Europe/Oslo", suggestions=_zones
    ),
    "dayfirst": Field("Dates like 01/02", options=_DATE_ORDERS),
    "leave_out": Field("Stations to leave out", "such as Depot; Workshop", typed_list),
    "staff": Field("Rider types that are staff", "by their names, or none", typed_list),
    "bikes": Field("Bikes", "from the files", typed_number),
}
