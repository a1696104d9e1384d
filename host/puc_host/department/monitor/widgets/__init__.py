"""The monitor's own widgets."""
