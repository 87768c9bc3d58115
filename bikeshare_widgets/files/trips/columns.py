"""Which column of a trip file means what."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product

from ...base import checks
from ...base.errors import InputError
from ..tables.cells import find_columns, heading
from ..tables.sheets import NoTable, check_headings, columns_found

_LEAVING = "start from departure origin checkout rental begin"
_ARRIVING = "end to return destination stop arrival checkin"


def _names(*patterns: str, words: str = "") -> list[str]:
    """Return headings, the surest first. Each ``*`` stands for one of ``words``."""
    pairs = product(" ".join(patterns).split(), words.split() or [""])
    return list(dict.fromkeys(pattern.replace("*", word) for pattern, word in pairs))


def _one_end(time: str, place: str, words: str, past: str, spanish: str) -> dict[str, list[str]]:
    """Return the synonyms for the roles that a trip's two ends both have."""
    bare = "*station *kiosk"  # An id in Los Angeles, and a name where another column has the id.
    return {
        time: _names(
            f"{past}at *datetime *time *timelocal *timestamp *timems trip*time hora{spanish}",
            f"{'departure' if time == 'start' else 'return arrival'} {time}",
            words=words,
        ),
        f"{time}_date": _names(f"*date *datelocal fecha{spanish}", words=words),
        place: _names(
            "*stationid *stationnumber *stationcode *terminal *kioskid *stationno *id",
            f"cicloestacion{spanish} {bare} {place} {'from' if time == 'start' else 'to'}",
            words=words,
        ),
        f"{place}_name": _names(f"*stationname *kioskname *name {bare}", words=words),
        f"{place}_latitude": _names("*stationlatitude *stationlat *latitude *lat", words=words),
        f"{place}_longitude": _names(
            "*stationlongitude *stationlng *stationlon *longitude *lng *lon *long", words=words
        ),
    }


SYNONYMS = {
    "ride": _names("rideid tripid rentalid"),
    "bike": _names("bikeid bikenumber bikeno bicycleid vehicleid bike bici"),
    "rider": _names(
        "membercasual usertype subscriptiontype subscribertype passholdertype membertype",
        "membershiptype ridertype customertype accounttype passtype usertyp",
    ),
    **_one_end("start", "origin", _LEAVING, "started", "retiro"),
    **_one_end("end", "destination", _ARRIVING, "ended", "arribo"),
    "seconds": _names("durationsec durationseconds tripdurationseconds"),
    "minutes": _names("durationmin durationminutes tripdurationminutes"),
}
"""Each role's headings, as `heading` spells them."""

_NEEDED = {  # What a trip needs, and the roles that each supply it.
    "start": ("start", "start_date"),
    "end": ("end", "end_date", "seconds", "minutes"),
    "origin": ("origin", "origin_name"),
    "destination": ("destination", "destination_name"),
}


class Columns:
    """Recognises layouts from the synonyms, and from a user's ``{role: column name}``."""

    def __init__(self, chosen: Mapping[str, str] | None) -> None:
        if not isinstance(chosen, Mapping | None):
            raise InputError('Give the columns as a mapping, such as {"start": "Abfahrt"}.')
        self.chosen = {
            checks.choice(role, "A column's role", SYNONYMS): str(name)
            for role, name in (chosen or {}).items()
        }
        for (role, name), (other, same) in combinations(self.chosen.items(), 2):
            if heading(name) == heading(same):
                raise InputError(
                    f'The column "{name}" is given for both {role} and {other}. Give each its own.'
                )
        self._unseen = dict(self.chosen)

    def score(self, header: Sequence[str]) -> int:
        return len(self._find(header))

    def layout(self, name: str, header: Sequence[str]) -> dict[str, int]:
        """Return the position of each role's column, or say what the file lacks."""
        layout = self._find(header)
        missing = [need for need, roles in _NEEDED.items() if layout.keys().isdisjoint(roles)]
        if missing:
            unrelated = len(missing) > 2
            verdict = "does not look like a trip file: it has" if unrelated else "has"
            mapping = ", ".join(f'"{role}": "…"' for role in missing)
            flags = " ".join(f'--column {role}="…"' for role in missing)
            raise (NoTable if unrelated else InputError)(
                f'"{name}" {verdict} no known column for a trip\'s {", ".join(missing)}. '
                f"{columns_found(header)} Name the right ones with columns={{{mapping}}}, or "
                f"{flags}."
                + " A duration, as seconds or minutes, can stand for the end."
                * (missing == ["end"])
                + " A list of stations goes among the station files (--stations)." * unrelated
            )
        needed = {role for roles in _NEEDED.values() for role in roles}
        check_headings(name, header, [layout[role] for role in layout if role in needed])
        for role in self._choices(header):
            self._unseen.pop(role, None)
        return layout

    def check_all_seen(self, header: Sequence[str]) -> None:
        """Refuse a column that the user named and no file has."""
        for role, name in self._unseen.items():
            raise InputError(
                f'No trip file has the column "{name}", given for {role}. Check its spelling '
                f"against the first file. {columns_found(header)}"
            )

    def _choices(self, header: Sequence[str]) -> dict[str, int]:
        return find_columns(header, {role: [heading(name)] for role, name in self.chosen.items()})

    def _find(self, header: Sequence[str]) -> dict[str, int]:
        chosen = self._choices(header)
        rest = ["" if place in chosen.values() else text for place, text in enumerate(header)]
        return find_columns(rest, {r: SYNONYMS[r] for r in SYNONYMS if r not in chosen}) | chosen
