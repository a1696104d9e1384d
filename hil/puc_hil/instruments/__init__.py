"""A simulated twin of each make of instrument, and the cables and clamp that lead to the board."""
