"""Exit statuses, and the errors that reach the user as a message and not as a traceback."""

SUCCESS = 0
FAILED = 1
BAD_INPUT = 2
NO_VERDICT = 3


class PucError(Exception):
    status = BAD_INPUT


class InputError(PucError):
    """The user's options or file cannot be used."""


class LinkError(PucError):
    """The board cannot be reached or understood."""

    status = NO_VERDICT


def quoted(text: object, longest: int = 40) -> str:
    """Outside text, short and with its control characters spelled out."""
    text = str(text)
    return repr(text if len(text) <= longest else text[:longest] + "...")
