"""The `puc` command: it reads the arguments, and hands over to one thin module per command."""

from puc_host.cli.parser import main

__all__ = ["main"]
