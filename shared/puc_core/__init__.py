"""Rules, formulas and procedures: the same files on the board and on the host."""

__version__ = "0.1.0"
