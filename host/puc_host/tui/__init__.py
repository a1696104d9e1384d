"""What the console and the monitor share. No widget reads markup, so outside text stays text."""
