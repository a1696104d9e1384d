"""The Raspberry Pi Pico. It has run on an emulated RP2040, and has not met the hardware."""

from puc_firmware.boards.pico import heap


def main() -> None:
    heap.pack()  # before anything else is loaded
    from puc_firmware.boards.pico import program

    program.run()
