"""Headings in English, Spanish, French or German, in any order of words, as plain English ones."""

from functools import lru_cache

from ..tables.glossary import Glossary

WORDS = {
    "start": "start started begin beginning departure checkout pickup unlock inicio inicial salida "
    "partida retiro comienzo desanclaje depart debut sortie emprunt prise abfahrt abfahrts beginn "
    "anfang anfangs ausleihe ausleih abholung entnahme desenganche retirada retrait decrochage",
    "end": "end ended stop finish return arrival checkin dropoff fin final finalizacion llegada "
    "arribo devolucion termino anclaje arrivee retour restitution ende ankunft ankunfts ruckgabe "
    "rueckgabe abgabe lock until bis enganche entrega depose accrochage",
    "origin": "origin from origen desde origine provenance von",
    "destination": "destination to destino hasta ziel nach",
    "station": "station stations kiosk terminal dock location estacion cicloestacion borne "
    "standort ort zone parada",
    "date": "date day fecha dia jour datum tag",
    "time": "time timestamp hora heure horodatage zeit uhrzeit zeitpunkt tiempo temps horario",
    "id": "id number no nr num code numero codigo identificador identifiant nummer",
    "name": "name nombre nom libelle",
    "latitude": "latitude lat latitud breitengrad breite",
    "longitude": "longitude lon lng long longitud langengrad laengengrad",
    "duration": "duration duracion duree dauer fahrzeit fahrtzeit leihdauer",
    "milliseconds": "ms millis milliseconds milisegundos millisecondes millisekunden",
    "seconds": "s sec secs second seconds seg segundos secondes sek sekunden",
    "minutes": "m min mins minute minutes minutos minuten",
    "hours": "h hr hrs hours horas heures std stunden",
    "bike": "bike bicycle vehicle bici bicicleta velo fahrrad rad",
    "user": "user rider member customer usuario cliente utilisateur usager abonne nutzer kunden",
    "type": "type category tipo categorie typ",
    "ride": "ride trip rental hire journey viaje recorrido trayecto trajet course fahrt miet "
    "travel uso prestamo",
    "": "local utc gmt details total uncapped of the in at and de del la el en y du des d l et der "
    "und hh mm ss",
}
_GLOSSARY = Glossary(WORDS)
_UNITS = {"milliseconds", "seconds", "minutes", "hours"}
_SIDES = ("start", "end", "origin", "destination")
_KINDS = ("station", "date", "time", "id", "name", "latitude", "longitude")
_OTHERS = {
    frozenset({"ride", "id"}): "rideid",
    frozenset({"bike"}): "bikeid",
    frozenset({"bike", "id"}): "bikeid",
    frozenset({"bike", "type"}): "biketype",
    frozenset({"user", "type"}): "usertype",
    frozenset({"date"}): "date",
}


@lru_cache(maxsize=4096)
def reword(text: str, loosely: bool) -> str:
    """Return ``startstationid`` for "Id de la estación de salida", or nothing for unknown words.

    ``loosely`` passes over a prefix of unknown words, if two known ones follow it.
    """
    meanings: set[str] = set()
    prefixed = False
    for meaning in _GLOSSARY.meanings(text):
        if meaning is None:
            meanings, prefixed = set(), True
        else:
            meanings.add(meaning)
    if prefixed and not (loosely and len(meanings) >= 2):
        return ""
    if meanings - _UNITS == {"ride"} and meanings & _UNITS:
        meanings.add("duration")  # "Trip Seconds"
    return _OTHERS.get(frozenset(meanings)) or _in_english(meanings - {"ride"})


def _in_english(meanings: set[str]) -> str:
    units, rest = meanings & _UNITS, meanings - _UNITS
    if rest == {"duration"} and not units:
        return "durationinanyunit"
    if len(units) == 1 and rest <= {"duration", "time"} and rest:
        return f"duration{units.pop()}"
    sides = [side for side in _SIDES if side in meanings]
    if len(sides) == 1 and meanings <= {*sides, *_KINDS}:
        return "".join([*sides, *(kind for kind in _KINDS if kind in meanings)])
    return _OTHERS.get(frozenset(meanings), "")
