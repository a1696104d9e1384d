"""A progress bar on stderr, where that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress


@contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function that moves the bar on."""
    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    shown = console.is_terminal
    above = sys.stdout.isatty()  # lines for the same terminal have to go above the bar
    with Progress(console=console, transient=True, redirect_stdout=above, disable=not shown) as bar:
        task = bar.add_task(title, total=total)
        yield lambda amount: bar.advance(task, amount)
