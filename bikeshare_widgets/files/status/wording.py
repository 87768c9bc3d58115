"""The words of a status history: its headings in the trips' languages, and its stations' states."""

import re
from functools import lru_cache

from ..tables.glossary import Glossary
from ..trips.spellings import bare_words
from ..trips.wording import WORDS

_GLOSSARY = Glossary(
    WORDS,
    {
        "bikes": "bikes bicycles cycles vehicles bicis bicicletas vehiculos velos vehicules "
        "fahrrader fahrraeder rader raeder leihrader fahrzeuge parked",
        "docks": "docks stands slots racks spaces locks anclajes bases puestos espacios huecos "
        "plazas bornes bornettes places emplacements attaches socles platze plaetze stellplatze "
        "stellplaetze standplatze boxen stander capacity capacidad capacite kapazitat kapazitaet",
        "rent": "rent renting",
        "free": "free available avail avl availability empty vacant open libre libres disponible "
        "disponibles dispo dispos vacios vides frei freie freier freien verfugbar verfugbare "
        "verfugbarer verfugbaren verfuegbar verfuegbare verfuegbarer rentable ready",
        "classic": "classic mechanical mech standard regular normal manual conventional pedal "
        "acoustic mecanica mecanicas convencionales normales mecanique mecaniques classique "
        "classiques mechanisch mechanische klassisch klassische normale",
        "electric": "e electric electrical elec ebike ebikes electrica electricas electrique "
        "electriques vae elektro elektrisch elektrische pedelec pedelecs",
        "scooters": "scooter scooters escooters patinetes trottinettes roller",
        "number": "number no nr num numero nummer",
        "id": "uid sno",
        "count": "count cnt nb n qty quantity cantidad anzahl",
        "total": "total all totales gesamt insgesamt",
        "time": "datetime ts epoch unix fechahora zeitstempel",
        "poll": "poll polled polling fetch fetched scrape scraped crawl crawled query queried "
        "request requested retrieval retrieved download downloaded snapshot capture captured "
        "collection collected observation observed reading recorded logged consulta captura "
        "lectura registro releve collecte mesure abfrage abruf messung erfassung erfassungs",
        "report": "last report reported update updated modified ultima actualizacion actualizado "
        "derniere mise maj actualisation letzte aktualisierung aktualisiert meldung",
        "state": "status state estado etat statut zustand service servicio fonctionnement betrieb "
        "active activa activo aktiv operative operativa operational ouverte abierta geoffnet",
        "": "is a an on for now currently current des im zur donnee donnees data system",
    },
)
_COUNTING = {"bike", "bikes", "free", "number", "count", "total", "name", "station"}
"""``nombre`` is a name in Spanish, and a number in French."""

NO = ("f", "false", "n", "no", "non", "nein", "nee", "nei", "nej", "faux", "falso", "falsch", "0")

_CLOSED = re.compile(
    rf"^({'|'.join(NO)}|0 0|cls)$|^(not|out|off)|\boff$|clos"
    r"|ina[ck]ti|maint|manten|planned|disab|remov|suspend|unavail|decommis|end of life|ferm|cerrad"
    r"|geschlossen|hors|fuera|ausser|wartung|work in prog|travaux|construction|repair"
)
_OPEN = re.compile(
    r"t|true|y|yes|oui|si|ja|vrai|wahr|verdadero|1|1 0|ok|opn|open|(station )?on|online|active?"
    r"|aktiv|activ[ao]|operati\w+|in ?service|en servic\w+|in betrieb|ouverte?|abiert[ao]"
    r"|available|normal|((almost|nearly) )?(empty|full)|"
)


@lru_cache(maxsize=4096)
def reword(text: str, loosely: bool) -> str:
    """Return ``freedocks`` for "Bornettes libres", or nothing for unknown words.

    ``loosely`` passes over those beside a time. Beside a count, they may well mean "broken".
    """
    meanings = set(_GLOSSARY.meanings(text))
    if loosely and "time" in meanings:
        meanings.discard(None)
    if meanings - {"station"} and meanings <= {"date", "time", "poll", "report", "station"}:
        if meanings & {"date", "time"} == {"date"}:
            return "dateofreport" if "report" in meanings else "date"
        if "report" in meanings:
            return "lastupdate"
        return "polltime" if "poll" in meanings else "time"
    if meanings - {"station", "ride"} == {"state"}:
        return "status"
    if "free" in meanings:
        meanings -= {"rent", "ride", "destination"}  # "available to rent"
        if "end" in meanings and meanings <= {"end", "docks", *_COUNTING}:
            return "freedocks"  # "available_return_bikes" counts the room for them.
    for kind in ("scooters", "electric", "classic"):
        if kind in meanings and meanings <= {kind, "electric", *_COUNTING}:
            return kind
    if "docks" in meanings and meanings <= {"docks", *_COUNTING}:
        return "freedocks" if "free" in meanings else "totaldocks"
    if meanings <= _COUNTING and meanings & {"bike", "bikes"} and "free" in meanings:
        return "totalbikesavailable" if "total" in meanings else "availablebikes"
    if meanings <= _COUNTING and ("bikes" in meanings or meanings >= {"bike", "count"}):
        return "bikes"
    labels = [word for word in ("station", "id", "number", "name") if word in meanings]
    return "".join(labels[:2]) if len(labels) == len(meanings) else ""


def says_open(cell: str) -> bool | None:
    """Tell whether a flag or a state is that of an open station. None for a word not known."""
    words = bare_words(cell)
    return False if _CLOSED.search(words) else True if _OPEN.fullmatch(words) else None
