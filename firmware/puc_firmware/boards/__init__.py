"""One module per board: the only code that touches hardware or a clock."""
