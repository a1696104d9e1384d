"""The emulator itself, with bare MicroPython: a counter that cannot count would prove nothing."""

from contextlib import closing

import pytest

from puc_hil.boards.wires import Wires
from puc_hil.pico.board import EmulatedPico

UART = "from machine import *\nimport time\nu = UART(0, {}, tx=Pin(0), rx=Pin(1))\n"


@pytest.fixture
def run(uf2, tmp_path):
    """Runs a program on a blank board while `wires` arrive. Returns the board and its output."""

    def run(program, wires=None, plain=False):
        with closing(EmulatedPico(uf2, tmp_path / f"flash{plain}", plain=plain)) as pico:
            printed = b""
            typed = Wires(host=b"\x01" + program.encode() + b"\x04")
            for step in range(500):
                given = {25: typed, 27: wires}.get(step) or Wires()
                printed += pico.turn(0, False, given, [], 0).host
                if printed.endswith(b"\x04\x04>"):
                    return pico, printed.partition(b">OK")[2][:-3].decode().strip()
        pytest.fail(printed.decode())

    return run


def test_the_fast_path_gives_the_results_and_the_timing_of_rp2040js(run):
    program = """
import gc, hashlib, json, math, time
start = time.ticks_cpu(), time.ticks_us()
made = [(-7) ** n // 1009 % 99991 for n in range(60)], [math.sin(n) / 3 for n in range(40)]
text = json.dumps(made) + repr(sorted(made[0]))
gc.collect()
print(hashlib.sha256(text.encode()).digest().hex(), sum(made[0]), start, time.ticks_us())
"""
    fast = run(program)[1]
    assert fast == run(program, plain=True)[1]
    assert int(fast.split()[1]) == sum((-7) ** n // 1009 % 99991 for n in range(60))


def test_bytes_beyond_the_fifo_are_lost_while_interrupts_are_off(run):
    program = "s = disable_irq()\nt = time.ticks_ms()\nwhile time.ticks_ms() - t < 200: pass\n"
    program += "enable_irq(s)\nprint(len(u.read()))"
    pico, printed = run(UART.format(9600) + program, Wires(analyser=bytes(50)))
    assert (printed, pico.count("overrun")) == ("32", {"analyser": 18})


def test_only_the_selected_pins_are_heard(run):
    wires = Wires(analyser=b"gas", opacimeter=b"smoke")
    pico, printed = run(UART.format(9600) + "time.sleep_ms(200)\nprint(u.read())", wires)
    assert (printed, pico.count("unselected")) == ("b'gas'", {"opacimeter": 5})


def test_a_wrong_baud_rate_is_not_understood(run):
    program = UART.format(19200) + "time.sleep_ms(200)\nprint(u.read())"
    pico, printed = run(program, Wires(analyser=b"gas"))
    assert (printed, pico.count("garbled")) == ("None", {"analyser": 3})


def test_i2c_takes_nine_bit_times_a_byte(run):
    program = (
        "from machine import *\nimport time\nbus = I2C(1, sda=Pin(6), scl=Pin(7), freq=100000)"
    )
    program += "\nt = time.ticks_us()\nbus.writeto(0x3C, bytes(399))\nprint(time.ticks_us() - t)"
    assert int(run(program)[1]) == pytest.approx(400 * 9 * 10, rel=0.05)
