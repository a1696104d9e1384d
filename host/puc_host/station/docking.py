"""What a station gives a board that is plugged in, and what it has to say of that board."""

from puc_host.board.link import BoardLink, Message
from puc_host.common import india_time
from puc_host.common.errors import BoardRefusal, printable
from puc_host.settings.schema import Settings, load_settings
from puc_host.station.folder import Station
from puc_host.station.handover import Taken, take_records
from puc_host.station.store import Store

_AGAIN_S = 3600


def set_up(link: BoardLink, settings: Settings) -> bool:
    """Sends the board the time and the settings. False if its firmware is too old for them."""
    return ask_if_known(link, "setup", settings.setup()) is not None


def ask_if_known(link: BoardLink, kind: str, fields: Message | None = None) -> Message | None:
    try:
        return link.ask(kind, fields)
    except BoardRefusal as error:
        if str(error).endswith("unknown message type"):
            return None
        raise


def collect(link: BoardLink, store: Store, hello: Message) -> Taken:
    """Stores an idle board's latest instrument checks, and takes all its records."""
    for check in hello["checks"].values():
        store.add_check(hello["board"], check)
    return take_records(link, store, hello)


def other_model(settings: Settings, hello: Message, kind: str) -> str:
    """A warning if the board drives another model than the settings name, or else "".

    `kind` is `analyser` or `opacimeter`.
    """
    ours = getattr(settings, kind).model
    theirs = hello.get("models", {}).get(kind, ours)
    if theirs == ours:
        return ""
    return (
        f"The settings name the {kind} {ours}, but the board drives {printable(theirs)}. "
        "Correct the settings, or run `puc device install`."
    )


def other_models(settings: Settings, hello: Message) -> list[str]:
    found = [other_model(settings, hello, kind) for kind in ("analyser", "opacimeter")]
    return [text for text in found if text]


class Dock:
    """Keeps a connected board's clock and settings fresh."""

    def __init__(self, station: Station) -> None:
        self._path = station.settings_path
        self._sent: bytes | None = None
        self._sent_s = 0

    def refresh(self, link: BoardLink) -> None:
        """Sends the time and the settings if those have changed, or an hour has passed.

        A mistake in the settings is raised once, and not again until they change.
        """
        saved = self._path.read_bytes() if self._path.exists() else b""
        now_s = india_time.now_s()
        if saved == self._sent and 0 <= now_s - self._sent_s < _AGAIN_S:
            return
        self._sent, self._sent_s = saved, now_s
        try:
            set_up(link, load_settings(self._path))
        except BoardRefusal as error:
            if not str(error).endswith("a test is running"):
                raise
            self._sent = None  # a test was just started from its keys, so send again later
