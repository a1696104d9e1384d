"""The station: link to the board, log reader and the `puc` command."""
