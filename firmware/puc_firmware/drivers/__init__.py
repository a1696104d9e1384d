"""What to ask each instrument, and when."""
