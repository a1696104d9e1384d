"""Loads for a broker: a full queue, and many stations."""

import ssl
import time
from pathlib import Path

import trustme

from puc_host.mqtt import topics
from puc_host.mqtt.connection import Access, Connection
from testkit.servers import Mosquitto

Messages = list[tuple[str, bytes]]  # topics and payloads


def fill(broker: Mosquitto, load: Messages) -> None:
    """All of it waits in the broker before a subscriber reads, so the publisher is no limit."""
    publisher = Connection(Access("127.0.0.1", broker.port), "publisher", lambda *_: None)
    for start in range(0, len(load), 20):
        _settle(publisher)
        for topic, payload in load[start : start + 20]:
            publisher.publish(topic, payload, 1)
    _settle(publisher)
    publisher.close()


def memory_per_connection_kb(statuses: Messages) -> float:
    """Resident, on Linux. Each has a will, a subscription and a retained status."""
    broker, authority, tls = Mosquitto(), trustme.CA(), ssl.create_default_context()
    authority.configure_trust(tls)
    pem = broker.folder / "server.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    broker.settings += f"certfile {pem}\nkeyfile {pem}\n"
    access, stations, resident_kb = Access("127.0.0.1", broker.port, tls=tls), [], []
    with broker:
        for index, (topic, payload) in enumerate(statuses):
            station = Connection(access, f"S{index}", lambda *_: None, (topic, b"lost"))
            station.subscriptions = [(topics.topic(f"S{index}", topics.RECEIPTS), 1)]
            stations.append(station)
            _settle(station)
            station.publish(topic, payload, 1, True)
            _settle(station)
            status = Path(f"/proc/{broker.process.pid}/status").read_text()
            resident_kb.append(int(status.split("VmRSS:")[1].split()[0]))
        for station in stations:
            station.close()
    return (resident_kb[-1] - resident_kb[0]) / (len(stations) - 1)


def _settle(connection: Connection) -> None:
    until_s = time.monotonic() + 30
    while not connection.is_up or connection.is_behind:
        if time.monotonic() > until_s:
            raise TimeoutError(connection.problem)
        connection.poll(0.1)
