"""The two ways in which a call ends early."""

import re


class InputError(ValueError):
    """Bad input. The message names the thing, its value and the way out."""


class Cancelled(Exception):
    """The caller set ``cancel`` before there was any result to keep."""


def without_options(message: str) -> str:
    """Return a message for an app, which has fields in place of flags and arguments.

    Every message is complete in plain words, and names options only in brackets of their own, as in
    "Give the number of bikes (bikes=, --bikes)."
    """
    return re.sub(r" \((?:--|[a-z_]+=)[^()]*\)", "", message)
