"""The link to a board, over its USB port."""
