"""What operators write in a station's column for a ride that was not at a dock."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from .sightings import FEW_RIDES
from .spellings import bare_words, is_in_words

# All are spelled as `bare_words` leaves them.
_STATION = (
    r"((docking )?stations?|docks?|racks?|hubs?|estacion(es)?|estacao|stazione|bornes?|stationen"
    r"|stacj[aeai]|stanic[eia]|stasjon|aseman?|allomason|istasyon|statiei?|станци[ияі]|станціі"
    r"|ステーション)"
)
_OUTSIDE = (
    "outside|out of|off|not at|not in|no|without|hors|sans|fuera de|sin|fora d[ae]|sem|fuori|senza"
    "|ausserhalb|ohne|keine|buiten|geen|poza|poza oficjalna|mimo|utenfor|utanfor|uden for|non"
    "|en dehors|izvan|in afara|bez|brak|вне|поза|без"
)
_OUTSIDE_AFTER = "ulkopuolella|kivul|dısı|disi|外"
_ARTICLE = "an?|any|the|of|of an?|of the|la|una|de|d une|der|einer|von|een|het"
_NOWHERE = re.compile(
    rf"({_OUTSIDE}) (({_ARTICLE}) )?{_STATION}|{_STATION} ?({_OUTSIDE_AFTER})"
    "|dockless|undocked|not docked|free ?float(ing)?|stationslos|站外|站点外"
)
_NOT_KNOWN = (
    "unknown|undefined|unassigned|inconnue?|desconocid[oa]|unbekannte?|onbekend|nieznana"
    "|sconosciut[ao]|desconhecid[ao]|ukjent|okand|tuntematon|неизвестно|不明|未知"
)
_UNKNOWN = re.compile(rf"({_STATION} )?({_NOT_KNOWN}|none|null)( {_STATION})?|")
_DOUBTFUL = re.compile(
    r"\b(virtu[ae]l\w*|wirtualn\w+|dummy|placeholder|dockless|floating|free parking|flex ?zone"
    rf"|public (bike )?racks?|{_NOT_KNOWN}|9{{4,}})\b"
    rf"|^({_OUTSIDE}|other|others|elsewhere|anywhere)\b(?! \d)"
)
_SOMEWHERE = re.compile(
    rf"\b({_STATION}|zon[ae]|area|location|parking|stref\w|obszar\w*|\w*gebiet\w*|\d+)\b"
)
_BIKE = re.compile(
    r"(e ?)?(bike|bicycle|bici|bicicleta|bicicletta|velo|rad|fahrrad|fiets|rower|kolo|cykel|sykkel)"
    r" ?(n[or] )?\d+"
)
_NO_PLACE = (
    r"\b(?! (st|street|ave?|avenue|rd|road|lane|ln|way|drive|dr|blvd|square|sq|plaza|park|district"
    r"|quarter|quay|theat(re|er)|museum|market|valley|town)\b)"
)
_BACKSTAGE = re.compile(
    r"(\b(warehouse|workshop|repairs?|maintenance|test(s|ing|station)?|entrepot|almacen|werkstatt"
    r"|verksted)|(^|\b(main|central|bike|cycle|service|operations?|staff) )(depot|atelier|taller))"
    + _NO_PLACE
)
_DEPOT = re.compile(rf"\bdepot{_NO_PLACE}")
_NUMBERED = re.compile(r"(\D{0,12}?) ?\d{3,}")
_BIKES_ALIKE = 3
_MOST_STAND_INS = 2
"""More stations than this without coordinates were retired before the trips were exported."""

_SLIGHT_SHARE = 0.005
"""A station with less of the rides is more likely new, and harms little if it is none."""


@dataclass(frozen=True)
class Usage:
    """What is known of a station. It ``follows_bikes`` if it always ends in the row's bike id.

    Its ``written`` name and its own place are those in the trips. A station file may be newer than
    they are, so that a station is none the worse for being missing there.
    """

    name: str
    uses: int
    written: str
    has_id: bool
    has_own_place: bool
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
    bikes = {station for station, usage in stations.items() if _is_a_bike(words[station], usage)}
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
    most_have_places = sum(usage.has_own_place for usage in stations.values()) > len(stations) / 2
    unplaced = {s for s, usage in stations.items() if not usage.has_place and usage.uses > slight}
    if not most_have_places or len(unplaced) > _MOST_STAND_INS:
        unplaced = set()
    most_are_names = _most(stations, list(filter(is_in_words, stations)))
    words = {station: bare_words(usage.name or station) for station, usage in stations.items()}
    numbered = _numbered_alike(
        {s: bare_words(use.written) for s, use in stations.items() if not use.has_id}
    )
    if sum(stations[station].uses for station in numbered) > sum(uses) / 4:
        numbered = set()
    reasons = {}
    for station in sorted(stations, key=lambda station: -stations[station].uses):
        usage = stations[station]
        signs = {
            "has rides far from each other": usage.scattered,
            "has no coordinates": station in unplaced,
            "has no id": most_have_ids and not usage.has_id and usage.uses > slight,
            "is named like one": _sounds_doubtful(words[station], usage)
            or (station == "0" and most_are_names and not usage.has_place),
            "is numbered like a bike": station in numbered and not usage.has_place,
            "has over twice the rides of any other": (
                not usage.has_place and len(uses) >= 5 and usage.uses > 2 * uses[-2]
            ),
        }
        if shown := [sign for sign, holds in signs.items() if holds]:
            reasons[station] = shown[0]
    return reasons


def sounds_like_a_depot(name: str, is_quiet: bool) -> bool:
    """Tell a dock for staff from "Warehouse Lane", and from a busy one at the buses' depot."""
    words = bare_words(name)
    return bool(_BACKSTAGE.search(words) or (is_quiet and _DEPOT.search(words)))


def _says_nowhere(words: str, usage: Usage) -> bool:
    """Beside an id, "Unknown" may only mean that the name is."""
    return bool(_NOWHERE.fullmatch(words) or (_UNKNOWN.fullmatch(words) and not usage.has_id))


def _is_a_bike(words: str, usage: Usage) -> bool:
    """A bike does not stay in one place for ride after ride, as a station "Vélo 2000" does."""
    stays = usage.has_place and not usage.scattered and usage.uses >= FEW_RIDES
    return usage.follows_bikes or (_BIKE.fullmatch(words) is not None and not stays)


def _sounds_doubtful(words: str, usage: Usage) -> bool:
    """Tell "Virtual Station" from "Virtual Reality Centre", and from a real spot without docks."""
    if not _DOUBTFUL.search(words):
        return False
    rest = _DOUBTFUL.sub("", words)
    if not re.sub(_STATION, "", rest).strip():
        return True
    return not usage.has_place and _SOMEWHERE.search(rest) is not None


def _numbered_alike(names: Mapping[str, str]) -> set[str]:
    """Return the stations whose names are one word, or none, and a long number, as many others."""
    stems = {s: match[1] for s, name in names.items() if (match := _NUMBERED.fullmatch(name))}
    sharing = Counter(stem for stem in stems.values() if " " not in stem)
    return {station for station, stem in stems.items() if sharing[stem] >= _BIKES_ALIKE}


def _most(stations: Mapping[str, Usage], some: Collection[str]) -> bool:
    """Tell whether some stations have most of the rides."""
    return sum(stations[s].uses for s in some) > sum(use.uses for use in stations.values()) / 2
