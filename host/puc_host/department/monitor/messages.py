"""What a screen may ask of the monitor. No screen knows the app, or opens another screen.

Each message names the screen that sent it, and counts only while that screen is on top. So an
Enter that was pressed twice opens one screen.
"""

from dataclasses import dataclass

from textual.message import Message
from textual.screen import Screen


@dataclass
class OpenStation(Message):
    origin: Screen[None]
    station: str


@dataclass
class OpenRecord(Message):
    origin: Screen[None]
    record_id: str
    station: str = ""  # needed to find a record that was set aside
