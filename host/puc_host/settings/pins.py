"""Which of a Pico's pins can do what. The functions are in the RP2040's datasheet, table 2."""

from collections.abc import Iterator

Blocks = tuple[dict[str, tuple[int, ...]], ...]

# GPIO number: its place on the Pico's header. GP23 to GP25 and GP29 are not brought out.
HEADER = dict(
    zip(
        [*range(23), 26, 27, 28],
        [place for place in range(1, 30) if place % 5 != 3] + [31, 32, 34],
        strict=True,
    )
)
_UARTS: Blocks = ({"tx": (0, 12, 16, 28), "rx": (1, 13, 17)}, {"tx": (4, 8, 20), "rx": (5, 9, 21)})
_BUSES: Blocks = (
    {"sda": (0, 4, 8, 12, 16, 20, 28), "scl": (1, 5, 9, 13, 17, 21)},
    {"sda": (2, 6, 10, 14, 18, 22, 26), "scl": (3, 7, 11, 15, 19, 27)},
)
_ADC = (26, 27, 28)


def label(gpio: int) -> str:
    return f"GP{gpio} (pin {HEADER[gpio]})"


def mistakes(pins: dict[str, int]) -> list[str]:
    """What is wrong with this choice of pins, in words.

    Only the first kind of mistake is reported, since the later checks rest on the earlier ones.
    """
    for check in (_missing, _shared, _unable, _clashing):
        if found := list(check(pins)):
            return found
    return []


def _missing(pins: dict[str, int]) -> Iterator[str]:
    for name, gpio in pins.items():
        if gpio not in HEADER:
            yield f"{name} = {gpio} is not a GPIO that a Pico brings out (0 to 22, 26 to 28)"


def _shared(pins: dict[str, int]) -> Iterator[str]:
    for gpio in sorted(set(pins.values())):
        if len(names := [name for name in pins if pins[name] == gpio]) > 1:
            yield f"{' and '.join(names)} share GP{gpio}; a pin can have one use"


def _unable(pins: dict[str, int]) -> Iterator[str]:
    for port in ("analyser_", "opacimeter_", "obd_"):
        yield from _pair(pins, port, _UARTS, "UART")
    yield from _pair(pins, "", _BUSES, "I2C")
    if pins["battery"] not in _ADC:
        yield f"battery = {pins['battery']} has no ADC; use {_listed(_ADC)}"


def _pair(pins: dict[str, int], prefix: str, blocks: Blocks, kind: str) -> Iterator[str]:
    first, second = blocks[0]
    lead, other = prefix + first, prefix + second
    number = _block(blocks, first, pins[lead])
    if number is None:
        able = tuple(sorted(gpio for block in blocks for gpio in block[first]))
        yield f"{lead} = {pins[lead]} cannot be {kind} {first.upper()}; use {_listed(able)}"
    elif pins[other] not in blocks[number][second]:
        yield (
            f"{other} = {pins[other]} is no pair with {lead} = {pins[lead]}, which is on "
            f"{kind}{number}; use {_listed(blocks[number][second])}"
        )


def _clashing(pins: dict[str, int]) -> Iterator[str]:
    gas, smoke, obd = (
        _block(_UARTS, "tx", pins[f"{port}_tx"]) for port in ("analyser", "opacimeter", "obd")
    )
    if gas != smoke:
        yield (
            f"the analyser is on UART{gas} and the opacimeter on UART{smoke}; "
            "they must take turns on one, since OBD needs the other"
        )
    elif obd == gas:
        yield f"OBD is on UART{obd} with the instruments; it needs the other UART to itself"


def _block(blocks: Blocks, role: str, gpio: int) -> int | None:
    return next((number for number, block in enumerate(blocks) if gpio in block[role]), None)


def _listed(gpios: tuple[int, ...]) -> str:
    return ", ".join(map(str, gpios[:-1])) + f" or {gpios[-1]}"
