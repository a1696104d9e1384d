"""A word or two, large enough to read from beside the exhaust pipe."""

from functools import lru_cache

from pyfiglet import Figlet
from rich.text import Text
from textual.reactive import reactive
from textual.widget import Widget

_FONTS = ("ansi_regular", "future")  # five rows and three


@lru_cache(maxsize=200)
def _lettered(words: str, font: str) -> list[str]:
    drawn = str(Figlet(font=font, width=1000).renderText(words))
    return [line.rstrip() for line in drawn.splitlines() if line.strip()]


class Headline(Widget):
    words = reactive("")

    def render(self) -> Text:
        for font in _FONTS:
            lines = _lettered(self.words, font)
            width = max(map(len, lines), default=0)
            if len(lines) <= self.size.height and width <= self.size.width:
                margin = " " * ((self.size.width - width) // 2)
                return Text("\n".join(margin + line for line in lines), no_wrap=True)
        return Text(self.words, style="bold", justify="center")
