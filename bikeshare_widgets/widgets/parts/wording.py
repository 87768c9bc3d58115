"""The library's sentences as the app says them: they name only controls that a page has."""

import re

from ...base.errors import without_options
from ...base.report import Caution, Table

_QUOTED = r'"[^"]*"'
_NAMES = rf"{_QUOTED}(?:, {_QUOTED})*(?: and [\d,]+ more)?"
_PHRASES = {
    r", or raise the limit(?=\.)": "",
    rf" Their ids are {_NAMES}\.": " Check its spelling.",
    rf"Choose among the ids {_NAMES}": "Choose another city",
    r"give the trips to advise, or to Your own city in the app": "use Your own city",
    r"Go by the trips alone, or leave out": "Leave out",
    r'Use the demand rule "route" to close it': (
        "To close it, let customers look at the price of their own ride, under Fleet and demand"
    ),
    r'Give each a fare such as "[^"]*", or 0 for a pass': "Give them a fare under Fares today",
    r"Both <[^>]*> and <[^>]*> are given": "Two files of prices are given",
    r"(?<=[Tt]he )bounds\b": "limits",
}
# Whatever else stands in quotes is users' text, and stays as it is.
_ANY = re.compile("|".join(f"({phrase})" for phrase in (*_PHRASES, _QUOTED)))
_INSTEAD = dict(enumerate(_PHRASES.values(), start=1))


def reworded(message: str) -> str:
    return _ANY.sub(lambda m: _INSTEAD.get(m.lastindex or 0, m[0]), without_options(message))


def reworded_part(part: str | Table | Caution) -> str | Table | Caution:
    if isinstance(part, Caution):
        return Caution(reworded(part.sentence))
    return reworded(part) if isinstance(part, str) else part
