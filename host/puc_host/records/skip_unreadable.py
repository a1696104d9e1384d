"""Leaves out the records that cannot be read, so that a damaged one does not hide the others."""

from collections.abc import Callable, Iterable, Iterator

from puc_host.common.errors import StoreError
from puc_host.records.entry import Entry


class SkipUnreadable:
    """Yields the entries that can be read, and counts both kinds as it goes.

    `on_skip` is called with the error of each entry that is left out.
    """

    def __init__(
        self, entries: Iterable[Entry], on_skip: Callable[[StoreError], None] = lambda _: None
    ) -> None:
        self._entries, self._on_skip = entries, on_skip
        self.count = self.skipped = 0

    def __iter__(self) -> Iterator[Entry]:
        for entry in self._entries:
            try:
                entry.fields()
            except StoreError as error:
                self.skipped += 1
                self._on_skip(error)
            else:
                self.count += 1
                yield entry
