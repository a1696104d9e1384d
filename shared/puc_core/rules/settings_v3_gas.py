"""What version 3 adds for gas tests. Records name it by its hash: never edit it."""

from puc_core.rules.model import Row

ADDED: tuple[Row, ...] = ()
