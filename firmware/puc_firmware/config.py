"""The board's configuration file: its instruments and its pins."""

import json

from puc_core import wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def parse(text: str | None) -> "dict[str, Any]":
    """The configuration in this JSON text, with the defaults filled in.

    A damaged file raises ValueError: falling back could send one instrument another's commands.
    """
    given = json.loads(text or "{}")
    if not isinstance(given, dict):
        raise ValueError("the configuration is not a JSON object")
    config: dict[str, Any] = dict(wiring.DEFAULTS)
    config.update(given)
    config["pins"] = dict(wiring.PINS)
    config["pins"].update(given.get("pins", {}))
    return config
