"""Everything that runs on a computer: a centre's station, a department's office and `puc`."""
