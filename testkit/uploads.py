"""A record as the broker would hand it to the collector."""

import base64

from puc_host.mqtt import topics
from puc_host.mqtt.messages import Upload


def upload(station: str, sealed: bytes) -> tuple[str, bytes, bool]:
    message = Upload(station=station, sealed=base64.b64encode(sealed).decode(), result={})
    return topics.topic(station, topics.RECORDS), message.payload(), False
