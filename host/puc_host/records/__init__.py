"""Reading, searching, verifying, exporting and wording a sealed record."""
