"""What `puc demo --fleet` runs behind the monitor: a broker, a collector and stations."""
