"""One thread's connection to the broker. It comes back by itself, and says why it is down."""

import ipaddress
import logging
import os
import random
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from puc_host.errors import InputError, printable
from puc_host.files import decode_marked, read_bounded
from puc_host.settings import Broker

PASSWORD_VARIABLE = "PUC_MQTT_PASSWORD"

_KEEPALIVE_S = 60
_ANSWER_S = 20
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.5, 60
_MOST_QUEUED = 2000

log = logging.getLogger("puc")
log.addHandler(logging.NullHandler())  # under a console, nothing may write to the terminal


@dataclass(frozen=True)
class Access:
    host: str
    port: int
    username: str = ""
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None


def access_to(url: str | None, broker: Broker, folder: Path, username: str = "") -> Access:
    """`url` is from the command line. Files are looked for from the data folder."""
    url = url or broker.url
    if not url:
        raise InputError(
            "no broker: give --broker mqtts://host:8883, or broker.url in the settings"
        )
    if "@" in url:
        raise InputError(
            "a broker's URL takes no name or password, since others can read a command line: "
            f"set broker.password_file or {PASSWORD_VARIABLE}"
        )
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
        (host or "").encode("idna")
    except ValueError:
        host = None
    if not host or parts.scheme not in ("mqtt", "mqtts") or parts.path.strip("/") or port == 0:
        raise InputError("a broker's URL looks like mqtts://host:8883 or mqtt://127.0.0.1:1883")
    password = _password(broker, folder)
    tls = _tls(broker, folder) if parts.scheme == "mqtts" else None
    if tls is None and (broker.ca_file or broker.certificate_file):
        raise InputError("the settings name a certificate, but the URL is mqtt:// and not mqtts://")
    if tls is None and password is not None and not _is_loopback(host):
        raise InputError("a password is sent only over mqtts://, or to this computer itself")
    return Access(host, port or (8883 if tls else 1883), broker.username or username, password, tls)


class Connection:
    """Sessions are clean: outboxes and receipts keep records safe, and no queue of a broker's."""

    def __init__(
        self,
        access: Access,
        client_id: str,
        on_message: Callable[[str, bytes, bool], None],
        will: tuple[str, bytes] | None = None,
    ) -> None:
        """`on_message` gets the topic, the payload and whether it was retained."""
        self.subscriptions: list[tuple[str, int]] = []  # made again at each connection
        self.connections = 0
        self.is_up = False
        self.problem = ""
        self._access, self._id, self._will, self._on_message = access, client_id, will, on_message
        self._client: Client | None = None
        self._pause_s = _FIRST_PAUSE_S
        self._due_s = self._since_s = 0.0
        self._refusal = ""
        self._said = ""  # a problem is logged once

    def poll(self, wait_s: float) -> None:
        """Reads and writes what is ready. Only connecting can take longer than `wait_s`."""
        if self._client is None:
            self._connect() if time.monotonic() >= self._due_s else time.sleep(wait_s)
            return
        try:
            failed = self._client.loop(wait_s)
        except (OSError, ValueError) as error:
            self._drop(str(error))
            return
        if failed:
            self._drop("the connection broke" if self.is_up else self._refusal)
        elif not self.is_up and time.monotonic() - self._since_s > _ANSWER_S:
            self._drop("it does not answer")

    def publish(self, topic: str, payload: bytes, qos: int, retain: bool = False) -> None:
        """Dropped while the link is down or far behind."""
        if self._client and self.is_up and (qos or not self._client.want_write()):
            self._client.publish(topic, payload, qos, retain)

    def follow(self, subscriptions: list[tuple[str, int]]) -> None:
        old, self.subscriptions = self.subscriptions, subscriptions
        if self._client and self.is_up:
            if old:
                self._client.unsubscribe([name for name, _ in old])
            if subscriptions:
                self._client.subscribe(subscriptions)

    def close(self, last_word: bytes | None = None) -> None:
        """`last_word` takes the place of the will. If it does not get through, the will stands."""
        client, self._client = self._client, None
        if client is None:
            return
        with suppress(OSError, ValueError, RuntimeError):
            sent = None
            if self.is_up and self._will and last_word:
                sent = client.publish(self._will[0], last_word, 1, True)
                until_s = time.monotonic() + 2
                while not (sent.is_published() or time.monotonic() > until_s or client.loop(0.05)):
                    pass
            if self.is_up and (sent is None or sent.is_published()):
                client.disconnect()
        self.is_up = False
        _close_socket(client)

    def _connect(self) -> None:
        """A new client each time, so that paho sends nothing again that we would too."""
        access = self._access
        client = self._client = Client(CallbackAPIVersion.VERSION2, self._id, clean_session=True)
        client.max_queued_messages_set(_MOST_QUEUED)
        client.on_connect, client.on_message = self._connected, self._received
        if access.username:
            client.username_pw_set(access.username, access.password)
        if access.tls:
            client.tls_set_context(access.tls)
        if self._will:
            client.will_set(*self._will, qos=1, retain=True)
        self._since_s = time.monotonic()
        self._refusal = "it closed the connection; check the port, and our certificate"
        try:
            client.connect(access.host, access.port, _KEEPALIVE_S)
        except ssl.SSLCertVerificationError as error:
            self._drop(f"its certificate is refused: {error.verify_message}")
        except OSError as error:
            self._drop(error.strerror or str(error))

    def _connected(self, client: Client, _: Any, __: Any, reason: ReasonCode, ___: Any) -> None:
        if reason.is_failure:
            self._refusal = f"it refuses us: {reason}"
            return
        if self.subscriptions:
            client.subscribe(self.subscriptions)
        self.is_up, self.problem, self._said = True, "", ""
        self.connections += 1
        log.info("Connected to the broker at %s:%d.", self._access.host, self._access.port)

    def _received(self, _: Client, __: Any, message: MQTTMessage) -> None:
        try:
            topic = message.topic
        except UnicodeDecodeError:
            topic = ""
        self._on_message(topic, bytes(message.payload), bool(message.retain))

    def _drop(self, problem: str) -> None:
        """The pauses are spread, so that a broker that is back is not met by everyone at once."""
        if self._client:
            _close_socket(self._client)
        if self.is_up and time.monotonic() - self._since_s > _FIRST_PAUSE_S * 4:
            self._pause_s = _FIRST_PAUSE_S
        self._client, self.is_up, self.problem = None, False, printable(problem)
        if self.problem != self._said:
            self._said = self.problem
            log.warning(
                "No broker at %s:%d: %s.", self._access.host, self._access.port, self.problem
            )
        self._due_s = time.monotonic() + self._pause_s * random.uniform(0.5, 1.5)
        self._pause_s = min(2 * self._pause_s, _LONGEST_PAUSE_S)


def _close_socket(client: Client) -> None:
    if socket := client.socket():
        with suppress(OSError):
            socket.close()


def _password(broker: Broker, folder: Path) -> str | None:
    if not broker.password_file:
        return os.environ.get(PASSWORD_VARIABLE) or None
    path = folder / broker.password_file
    try:
        return decode_marked(read_bounded(str(path))[:1024]).strip("\r\n")
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text") from None


def _tls(broker: Broker, folder: Path) -> ssl.SSLContext:
    """The certificate and the host's name are always checked. No setting turns that off."""
    name = broker.ca_file
    try:
        context = ssl.create_default_context(cafile=folder / name if name else None)
        if name := broker.certificate_file:
            key = folder / broker.key_file if broker.key_file else None
            context.load_cert_chain(folder / name, key, password=lambda: "")
    except OSError as error:
        cause = (
            "it is no PEM certificate, or its key does not fit"
            if isinstance(error, ssl.SSLError)
            else error.strerror
        )
        raise InputError(f"{folder / name}: {cause}") from None
    return context


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
