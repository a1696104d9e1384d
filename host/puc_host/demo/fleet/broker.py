"""An MQTT broker in a thread, on loopback alone, with links that can be cut."""

import asyncio
import logging
import threading
from collections.abc import Coroutine
from functools import partial
from typing import Any, TypeVar

from amqtt.adapters import StreamReaderAdapter, StreamWriterAdapter
from amqtt.broker import Broker

T = TypeVar("T")

_HOST = "127.0.0.1"
_WAIT_S = 20
_CONFIG = {
    "listeners": {"default": {"type": "external"}},
    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
}

for _name in ("amqtt", "transitions"):
    logging.getLogger(_name).addHandler(logging.NullHandler())
    logging.getLogger(_name).propagate = False


class _Broker(Broker):  # type: ignore[misc]
    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Any
    ) -> None:
        """Sends retained messages only to a client that holds this subscription.

        amqtt 0.12 would also send a new client those for everybody else's subscriptions.
        """
        if any(each is session for each, _ in self.subscriptions.get(subscription[0], ())):
            await super()._publish_retained_messages_for_subscription(subscription, session)


class Link:
    """One port of the broker, which can be cut to imitate a mobile link that drops."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.url = ""
        self.is_cut = False
        self.writers: set[asyncio.StreamWriter] = set()
        self._loop = loop

    def cut(self, is_cut: bool = True) -> None:
        self.is_cut = is_cut
        if is_cut:
            self._loop.call_soon_threadsafe(self.drop)

    def drop(self) -> None:
        for writer in self.writers:
            writer.transport.abort()


class EmbeddedBroker:
    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda *_: None)  # a cut link leaves its tasks failing
        self._thread = threading.Thread(target=self._loop.run_forever, name="broker", daemon=True)
        self._ports: list[tuple[asyncio.Server, Link]] = []

    def __enter__(self) -> "EmbeddedBroker":
        self._thread.start()
        self._broker = self._call(self._start())
        return self

    def __exit__(self, *_: object) -> None:
        self._call(self._stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join(_WAIT_S)
        self._loop.close()

    def link(self) -> Link:
        """Listens on one more free port."""
        return self._call(self._listen())

    def _call(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(_WAIT_S)

    async def _start(self) -> _Broker:
        broker = _Broker(_CONFIG)
        await broker.start()
        return broker

    async def _listen(self) -> Link:
        link = Link(self._loop)
        server = await asyncio.start_server(partial(self._serve, link), _HOST, 0)
        link.url = f"mqtt://{_HOST}:{server.sockets[0].getsockname()[1]}"
        self._ports.append((server, link))
        return link

    async def _serve(
        self, link: Link, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        link.writers.add(writer)
        try:
            if not link.is_cut:
                ends = StreamReaderAdapter(reader), StreamWriterAdapter(writer)
                await self._broker.external_connected(*ends, "default")
        finally:
            link.writers.discard(writer)
            writer.close()

    async def _stop(self) -> None:
        """Drops every client at once. amqtt's own shutdown waits on each, with nothing to save."""
        for server, link in self._ports:
            server.close()
            link.drop()
        if tasks := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks, timeout=1)
