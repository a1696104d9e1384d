"""Uploads a station's records, status and live readings to the department over MQTT."""
