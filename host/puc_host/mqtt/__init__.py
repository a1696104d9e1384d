"""MQTT: the topics and messages, the connection, and the station's bridge."""
