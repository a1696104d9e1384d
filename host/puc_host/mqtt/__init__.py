"""What a station and a department agree on: topics, messages and the connection to the broker."""
