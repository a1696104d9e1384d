"""A console at a keyboard, with the rig where its board would be."""

import asyncio
from contextlib import asynccontextmanager, closing

from textual.events import Key
from textual.keys import _character_to_key

from puc_hil.demo.console_bay import Playground
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS
from puc_host.records.search import Search
from puc_host.station.console.app import Console
from puc_host.station.console.session import Session
from testkit.local_board import KEY, LocalBoard
from tools.screen_picture import screen_text

SETTINGS = """operators = ["Operator 1"]
[centre]
name = "Example PUC Centre"
code = "MH0120045"
[fee]
four_wheeler_rupees = 125
diesel_rupees = 150
"""
CAR_KEYS = "mh12ab1234\n4\np\n4\n06/2018\n1\n\nOwner Name\n98765 01234\n\n"
VAN_KEYS = "ka5mn4821\n4\nd\n4\n092017\n \x13"
_KEY_NAMES = {"\n": "enter", "\t": "tab", " ": "space", "\x13": "ctrl+s", "\b": "backspace"}


class Desk:
    def __init__(self, app, pilot, playground=None, board=None):
        self.app, self.pilot, self.playground, self.board = app, pilot, playground, board

    @property
    def text(self):
        return screen_text(self.app)

    async def type(self, keys):
        """All at once, as from a scanner or on a laptop that has fallen behind."""
        for key in keys:
            name = _KEY_NAMES.get(key) or _character_to_key(key)
            self.app._driver.send_message(Key(name, key if key.isprintable() else None))
        await asyncio.sleep(0.05)
        await self.pilot.pause()

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def see(self, words):
        """Waits until the screen or a notification says this."""
        for _ in range(1200):
            if words in self.text or any(words in note.message for note in self.app._notifications):
                return
            await asyncio.sleep(0.05)
        raise AssertionError(f"never saw {words!r}:\n{self.text}")

    async def settled(self):
        """The screen's text once it has stopped changing. The footer is the last to be drawn."""
        before = None
        while (text := self.text) != before or "Quit" not in text:
            before = text
            await asyncio.sleep(0.3)
            await self.pilot.pause()
        return text

    def stored(self):
        return [entry.fields() for entry in self.app.state.store.entries(Search())]


@asynccontextmanager
async def desk(station, scenario="petrol-pass", size=(80, 24), board=None, plugged=True, speed=60):
    board = board or LocalBoard()
    station.keys.folder.mkdir(parents=True, exist_ok=True)
    (station.keys.folder / "test-1.key").write_text(KEY.hex())
    with closing(Rig(SCENARIOS[scenario], board)) as rig, station.store() as store:
        playground = Playground(rig, speed)
        if not plugged:
            playground.press("usb")
        session = Session(station, playground.open_port, playground.now_s)
        app = Console(station, store, session)
        with session:
            async with app.run_test(size=size, notifications=True) as pilot:
                yield Desk(app, pilot, playground, board)
