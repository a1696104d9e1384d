"""How the department's database spells a registration mark, for both its writer and readers."""

import re

from puc_host.common import marks
from puc_host.common.errors import printable

_USUAL_MARK = re.compile(r"(?!DL)[A-Z]{2} [0-9]{2} [A-Z]{1,3} [0-9]{4}")


def mark_key(typed: str) -> str:
    """A registration mark in the form in which it is indexed and searched for.

    It is cleaned and cut, since PostgreSQL takes no NUL in a text and no long text in an index.
    """
    if _USUAL_MARK.fullmatch(typed):  # nearly all, and spelling them is slow
        return typed.replace(" ", "")
    return marks.search_key(printable(typed[:64]))
