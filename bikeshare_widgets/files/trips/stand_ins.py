"""What operators write in a station's column for a ride that was not at a dock."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from .spellings import bare_words

_STATION = r"(stations?|docks?|racks?|hubs?|estacion|estacao|stazione|borne|stacj[aeai]|stanic[ei])"
_OUTSIDE = (
    "outside|out of|off|not at|not in|no|without|hors|sans|fuera de|sin|fora d[ae]|sem|fuori|senza"
    "|ausserhalb|ohne|keine|buiten|geen|poza|poza oficjalna|mimo|utenfor|utanfor|uden for"
)
_ARTICLE = "an?|the|of|of an?|la|una|de|d une|der|einer|een|het"
_NOWHERE = re.compile(
    rf"({_OUTSIDE}) (({_ARTICLE}) )?{_STATION}|dockless|undocked|not docked|free ?float(ing)?"
)
_NOT_KNOWN = "unknown|undefined|unassigned|inconnue?|desconocid[oa]|unbekannt|onbekend|nieznana"
_UNKNOWN = re.compile(rf"({_STATION} )?({_NOT_KNOWN})( {_STATION})?|")
_DOUBTFUL = re.compile(
    r"\b(virtu[ae]l\w*|wirtualn\w+|dummy|placeholder|dockless|floating|free parking|flex ?zone"
    rf"|{_NOT_KNOWN}|9{{4,}})\b|^({_OUTSIDE}|other|others|elsewhere|anywhere)\b(?! \d)"
)
_BIKE = re.compile(
    r"(e ?)?(bike|bicycle|bici|bicicleta|bicicletta|velo|rad|fahrrad|fiets|rower|kolo|cykel|sykkel)"
    r" ?(n[or] )?\d+"
)
_NUMBERED = re.compile(r"(\D{0,12}?) ?\d{3,}")
_BIKES_ALIKE = 3
_SLIGHT_SHARE = 0.005
"""A station with less of the rides is more likely new, and harms little if it is none."""


@dataclass(frozen=True)
class Usage:
    """What is known of a station. It ``follows_bikes`` if it always ends in the row's bike id."""

    name: str
    uses: int
    has_id: bool
    has_place: bool
    scattered: bool
    follows_bikes: bool


def certain_stand_ins(stations: Mapping[str, Usage]) -> list[str]:
    """Return the stations that are surely none, the busiest first."""
    words = {station: bare_words(usage.name or station) for station, usage in stations.items()}
    nowhere = {
        station
        for station, usage in stations.items()
        if (usage.scattered or not usage.has_place) and _says_nowhere(words[station], usage)
    }
    if "-1" in stations and not stations["-1"].name:
        nowhere.add("-1")
    bikes = {s for s, use in stations.items() if use.follows_bikes or _BIKE.fullmatch(words[s])}
    if _most(stations, [station for station, usage in stations.items() if usage.has_id]):
        bikes |= _numbered_alike({s: words[s] for s, use in stations.items() if not use.has_id})
    if _most(stations, bikes):  # Then it is how this operator names its stations.
        bikes = set()
    return sorted(nowhere | bikes, key=lambda station: (-stations[station].uses, station))


def likely_stand_ins(stations: Mapping[str, Usage]) -> dict[str, str]:
    """Return the stations that may be none, in any language, each with the reason to think so."""
    if len(stations) < 3:
        return {}
    uses = sorted(usage.uses for usage in stations.values())
    slight = _SLIGHT_SHARE * sum(uses)
    most_have_ids = _most(stations, [s for s, usage in stations.items() if usage.has_id])
    most_have_places = sum(usage.has_place for usage in stations.values()) > len(stations) / 2
    words = {station: bare_words(usage.name or station) for station, usage in stations.items()}
    numbered = _numbered_alike({s: words[s] for s, use in stations.items() if not use.has_id})
    if sum(stations[station].uses for station in numbered) > sum(uses) / 4:
        numbered = set()
    reasons = {}
    for station in sorted(stations, key=lambda station: -stations[station].uses):
        usage = stations[station]
        signs = {
            "has rides far from each other": usage.scattered,
            "has no coordinates": most_have_places and not usage.has_place and usage.uses > slight,
            "has no id": most_have_ids and not usage.has_id and usage.uses > slight,
            "is named like one": _sounds_doubtful(words[station], usage),
            "is numbered like a bike": station in numbered and not usage.has_place,
            "has over twice the rides of any other": (
                not usage.has_place and len(uses) >= 5 and usage.uses > 2 * uses[-2]
            ),
        }
        if shown := [sign for sign, holds in signs.items() if holds]:
            reasons[station] = shown[0]
    return reasons


def _says_nowhere(words: str, usage: Usage) -> bool:
    """Beside an id, "Unknown" may only mean that the name is."""
    return bool(_NOWHERE.fullmatch(words) or (_UNKNOWN.fullmatch(words) and not usage.has_id))


def _sounds_doubtful(words: str, usage: Usage) -> bool:
    """A name such as "Town Hall Virtual", with a place, is that of a real spot without docks."""
    rest = re.sub(_STATION, "", _DOUBTFUL.sub("", words)).strip()
    return _DOUBTFUL.search(words) is not None and not (rest and usage.has_place)


def _numbered_alike(names: Mapping[str, str]) -> set[str]:
    """Return the stations whose names are one word, or none, and a long number, as many others."""
    stems = {s: match[1] for s, name in names.items() if (match := _NUMBERED.fullmatch(name))}
    sharing = Counter(stem for stem in stems.values() if " " not in stem)
    return {station for station, stem in stems.items() if sharing[stem] >= _BIKES_ALIKE}


def _most(stations: Mapping[str, Usage], some: Collection[str]) -> bool:
    """Tell whether some stations have most of the rides."""
    return sum(stations[s].uses for s in some) > sum(use.uses for use in stations.values()) / 2
