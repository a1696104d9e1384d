"""Registration marks: one spelling for each, however it was typed."""

import re
import unicodedata

_STATES = (
    "AN|AP|AR|AS|BR|CG|CH|DD|DL|DN|GA|GJ|HP|HR|JH|JK|KA|KL|LA|LD|MH|ML|MN|MP|MZ|NL|OD|OR|PB|PY|RJ|"
    "SK|TG|TN|TR|TS|UA|UK|UP|WB"
)
_NUMBER = r"0{0,3}([1-9]\d{0,3})"
# A space in a pattern stands for an optional separator. Numbers are formatted as integers.
_SHAPES = [
    (re.compile(pattern.replace(" ", " ?").replace("_", " ")), spelling)
    for pattern, spelling in (
        (rf"DL 0?([1-9]\d?) ([A-Z]) ([A-Z]{{0,2}}) {_NUMBER}", "DL {}{} {} {:04}"),
        (rf"({_STATES}) (\d\d?) ([A-Z](?: [A-Z]){{0,2}}) {_NUMBER}", "{} {:02} {} {:04}"),
        (rf"({_STATES}) (\d\d?)_{_NUMBER}", "{} {:02} {:04}"),
        (rf"({_STATES}) (\d\d)(\d{{4}})", "{} {:02} {:04}"),
        (rf"(\d\d) BH {_NUMBER} ([A-Z]{{1,2}})", "{:02} BH {:04} {}"),
        (rf"({_STATES}) VA ([A-Z]{{2}}) {_NUMBER}", "{} VA {} {:04}"),
        (rf"T (\d{{4}}) ({_STATES}) {_NUMBER} ([A-Z]{{1,2}})", "T {:04} {} {:04} {}"),
        (rf"(\d{{1,3}}) (CD|CC|UN) {_NUMBER}", "{} {} {}"),
        (r"[↑^]? (\d\d) ([A-Z]) (\d{5,6}) ([A-Z]?)", "{:02}{} {:06}{}"),  # defence
        (rf"([A-Z]{{3}}) {_NUMBER}", "{} {:04}"),  # before 1989
    )
]


def spell(typed: str) -> tuple[str, bool]:
    """The mark's usual spelling, and whether its shape is a known one."""
    text = unicodedata.normalize("NFKC", typed).upper()
    text = "".join(str(int(letter)) if letter.isdecimal() else letter for letter in text)
    text = re.sub(r"[\s.\-\u2010-\u2015]+", " ", text).strip()
    text = re.sub(r"^([A-Z]) (?=[A-Z] )", r"\1", text)  # as in M.H.
    for pattern, spelling in _SHAPES:
        if match := pattern.fullmatch(text):
            parts = [int(p) if p.isdigit() else p.replace(" ", "") for p in match.groups()]
            return " ".join(spelling.format(*parts).split()), True
    return " ".join(typed.upper().split()), False


def search_key(typed: str) -> str:
    return re.sub(r"[\s.\-]", "", spell(typed)[0])
