"""Exit statuses, and the errors that reach the user as a message and not as a traceback."""

import re

SUCCESS = 0
FAILED = 1
BAD_INPUT = 2
NO_VERDICT = 3

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class PucError(Exception):
    status = BAD_INPUT


class InputError(PucError):
    """The user's options or file cannot be used."""


class BoardRefusal(PucError):
    """The board understood a request and would not carry it out."""


class StoreError(PucError):
    """The store cannot be read or written."""


class LinkError(PucError):
    """The board cannot be reached or understood."""

    status = NO_VERDICT


def quoted(text: object, longest: int = 40) -> str:
    """Quotes untrusted text for a message, cut short and with control characters escaped."""
    text = str(text)
    return repr(text if len(text) <= longest else text[:longest] + "...")


def printable(text: object) -> str:
    """Replaces whatever in untrusted text a terminal or a printer would obey with spaces."""
    return _CONTROLS.sub(" ", str(text))
