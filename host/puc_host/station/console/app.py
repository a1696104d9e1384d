"""The console: moves between its screens, and passes on what the board says."""

from typing import TYPE_CHECKING, Any

from textual.app import App
from textual.binding import Binding

from puc_core import codes
from puc_core.upkeep import SMOKE_KINDS
from puc_host.board.link import new_ref
from puc_host.common.errors import printable
from puc_host.settings.schema import load_settings, update_settings
from puc_host.station.console import intake, upkeep
from puc_host.station.console import session as events
from puc_host.station.console.demo_controls import DemoControls
from puc_host.station.console.history import History
from puc_host.station.console.screens.base import Page
from puc_host.station.console.screens.centre import centre_dialog
from puc_host.station.console.screens.connect import ConnectPage
from puc_host.station.console.screens.instruments import InstrumentsPage
from puc_host.station.console.screens.live import LivePage
from puc_host.station.console.screens.records import RecordsPage
from puc_host.station.console.screens.result import ResultPage
from puc_host.station.console.screens.scenarios import ScenariosPage
from puc_host.station.console.screens.vehicle import VehiclePage
from puc_host.station.console.session import BoardSeen, Session
from puc_host.station.console.wake_up import Doorbell
from puc_host.station.folder import Station
from puc_host.station.store import Store
from puc_host.station.visit import Visit
from puc_host.tui.dialog import Dialog
from puc_host.tui.fields import Form

if TYPE_CHECKING:
    from puc_host.station.bridge.bridge import Bridge

_UPLINK_S = 1
_WARNING_S = 12


class Console(App[str]):
    CSS_PATH = "console.tcss"
    TITLE = "PUC"
    ENABLE_COMMAND_PALETTE = False
    VERTICAL_BREAKPOINTS = [(0, "-short"), (32, "-tall")]
    BINDINGS = [
        Binding("f2", "test", "Test"),
        Binding("f3", "records", "Records"),
        Binding("f4", "instruments", "Instruments"),
        Binding("ctrl+q", "quit", "Quit", priority=True),
    ]

    def __init__(
        self,
        station: Station,
        store: Store,
        session: Session,
        demo: DemoControls | None = None,
        scenario: str | None = None,
    ) -> None:
        super().__init__()
        self.station, self.store, self.session, self.demo = station, store, session, demo
        self.settings = load_settings(station.settings_path)
        self.history = History(store)
        self.history.simulated = demo is not None
        self.board = BoardSeen(None)
        self.operator = next(iter(self.settings.operators), "")
        self.lamp = intake.lamp_choice(self.history.last_hook_up())
        self.animation_level = "none"  # a reading should not glide, nor a cheap laptop work at it
        self._scenario = scenario
        self.bridge: Bridge | None = None
        self.no_bridge = ""  # why, if one was wanted
        self._backlog = store.outbox.counts()[0]
        self._uplink = self._trouble = ""
        self._about: dict[str, Any] = {}
        self._page: Page | None = None

    def on_mount(self) -> None:
        if self._scenario:
            self.drive_up(self._scenario)
        else:
            self.action_test()
        if not self.demo and not self.settings.centre.name:
            self.ask(None, centre_dialog(self))
        self.session.wake = Doorbell(lambda: self.call_later(self._listen)).ring
        self.session.wake()  # for what came before there was a screen
        self.set_interval(_UPLINK_S, lambda: self.call_later(self._look_at_uplink))
        if self.no_bridge:
            self.warn(self.no_bridge)

    # Screens change one at a time, in the app's own queue and each to completion, so that no key
    # and no message from the board ever meets a screen that is half built.

    def go(self, page: Page) -> None:
        async def change() -> None:
            if not isinstance(self._page, LivePage):
                await self._show(page)

        self.call_later(change)

    def ask(self, asker: Page | None, dialog: Dialog) -> None:
        """Only over the page that asks, if one does: the answers are going back to it."""

        async def change() -> None:
            if self.screen is (asker or self._page):
                await self.push_screen(dialog)

        self.call_later(change)

    async def on_dialog_closed(self, message: Dialog.Closed) -> None:
        if self.screen is message.dialog:
            await self.pop_screen()

    async def _show(self, page: Page) -> None:
        if isinstance(self.screen, Dialog):
            await self.pop_screen()
        before, self._page = self._page, page
        await (self.switch_screen(page) if before else self.push_screen(page))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """While the board is busy there is nowhere else to be."""
        return action not in ("test", "records", "instruments") or not isinstance(
            self._page, LivePage
        )

    def action_test(self) -> None:
        if self.demo:
            self.go(ScenariosPage())
        else:
            self.go(VehiclePage() if (self.board.hello or {}).get("key_id") else ConnectPage())

    def action_records(self, search: str = "") -> None:
        self.go(RecordsPage(search))

    def action_instruments(self) -> None:
        self.session.prepare(False)  # so that the board looks at both instruments again
        self.go(InstrumentsPage())

    def enter_vehicle(self, form: Form) -> None:
        self.go(VehiclePage(form))

    def drive_up(self, scenario: str) -> None:
        if self.demo:
            order = self.demo.choose(scenario)
            self.enter_vehicle(intake.form_from(order, Visit()) | {"mark": order["mark"]})

    def expect_gas_test(self) -> None:
        if not (self.board.hello or {}).get("prepared"):
            self.session.prepare()

    def start_test(self, taken: intake.Intake) -> None:
        ref, self.operator = new_ref(), taken.order["operator"]
        if taken.plan["mil_bars"]:
            self.lamp = intake.lamp_choice(taken.order)
        self.store.add_visit(ref, taken.visit)
        self._request("start", taken.order | {"ref": ref})

    def start_check(self, kind: str, label: dict[str, int]) -> None:
        order = self.settings.order("diesel" if kind in SMOKE_KINDS else "petrol")
        self._request("check", order | {"kind": kind, "label": label, "operator": self.operator})

    def change_settings(self, changes: dict[str, Any]) -> None:
        self.settings = update_settings(self.station.settings_path, changes)
        if self.operator not in self.settings.operators:
            self.operator = next(iter(self.settings.operators), "")
        self._redraw()

    def checks(self) -> dict[str, Any] | None:
        return self.board.hello["checks"] if self.board.hello else None

    def tell(self, text: str) -> None:
        self.notify(printable(text), markup=False)

    def warn(self, text: str) -> None:
        self.notify(printable(text), severity="warning", timeout=_WARNING_S, markup=False)

    def status_text(self) -> str:
        hello = self.board.hello
        parts = ["DEMO"] * (self.demo is not None) + ["Board ok" if hello else "NO BOARD"]
        if hello:
            parts += [f"Gas {upkeep.analyser_state(hello)}"]
        if hello and not hello.get("prepared"):  # else the analyser has the line to itself
            parts += [f"Smoke {upkeep.STATES[hello['opacimeter']]}"]
        waiting = hello["last"] - hello["released"] if hello else 0
        return " | ".join([*parts, f"{self._backlog + waiting} not uploaded{self._uplink}"])

    def _look_at_uplink(self) -> None:
        """A bridge in another program clears the outbox too."""
        before, bridge = (self._backlog, self._uplink), self.bridge
        self._backlog = self.store.outbox.counts()[0]
        if bridge:
            testing = self._page.ref if isinstance(self._page, LivePage) else None
            bridge.hello = self.board.hello and self.board.hello | {"testing": testing}
            bridge.settings = self.settings
            self._uplink = "" if bridge.connection.is_up else ", NO LINK"
            trouble = bridge.connection.problem or bridge.trouble
            if trouble != self._trouble and not testing:  # never over the prompts
                self._trouble = trouble
                if trouble:
                    self.warn(f"Upload: {trouble}. Testing goes on.")
        if before != (self._backlog, self._uplink):
            self._redraw()

    def _request(self, kind: str, fields: dict[str, Any]) -> None:
        if self.demo:
            self.demo.before_job()
        self.session.request(kind, fields)

    async def _listen(self) -> None:
        changed = False
        while self.session.events and self.is_running:
            changed |= await self._handle(self.session.events.popleft())
        if changed:
            self._redraw()

    async def _handle(self, event: events.Event) -> bool:
        """Whether the screen has to be drawn again."""
        match event:
            case BoardSeen(hello) if event != self.board:
                self.board, self._backlog = event, self.store.outbox.counts()[0]
                self.history.simulated = hello["simulated"] if hello else self.history.simulated
            case events.JobStarted(ref, about):
                self._about = about
                self.clear_notifications()
                await self._show(LivePage(ref, about))
            case events.JobMoved(live) if isinstance(self._page, LivePage):
                self._page.take(live)
                if self.bridge:
                    self.bridge.show(self._about, live)
            case events.JobEnded(ref, ending):
                self.bell()
                await self._show(self._page_after(ref, ending))
            case events.Warned(text):
                self.warn(text)
            case events.Docked(text):
                self.notify(f"{text} F3 lists them.", timeout=_WARNING_S, markup=False)
            case events.SessionFailed(error):
                raise error
            case _:
                return False
        return True

    def _page_after(self, ref: str, ending: dict[str, Any]) -> Page:
        kept = [check for check in (self.checks() or {}).values() if check["ref"] == ref]
        if check := ending.get("check") or next(iter(kept), None):
            return InstrumentsPage(check)
        if entry := self.history.by_ref(ref):
            return ResultPage(entry)
        outcome = ending.get("result", {}).get("outcome", "")
        verdict = f"{outcome.upper()}. {codes.OUTCOMES[outcome]} " if outcome else ""
        self.warn(f"{verdict}It has ended, but its result is not in the store.")
        return VehiclePage()

    def _redraw(self) -> None:
        if self._page and self.is_running:
            self._page.write("status", self.status_text())
            self._page.board_changed()
