// What hangs on single pins.

import { GPIOPinState } from 'rp2040js';

/** A line with a pull-up. `changed(low)` is called when the chip pulls it down or lets go. */
export class OpenDrain {
  constructor(chip, index, changed) {
    Object.assign(this, { pin: chip.mcu.gpio[index], low: false });
    this.hold(false);
    this.pin.addListener((state) => {
      if (this.low === (state === GPIOPinState.Low)) return;
      this.low = !this.low;
      this.hold(this.held);
      changed(this.low);
    });
  }

  /** The device's own pull. */
  hold(held) {
    this.held = held;
    drive(this.pin, !held && !this.low);
  }
}

/** rp2040js takes every call for an edge. */
export function drive(pin, high) {
  if (pin.rawInputValue !== high) pin.setInputValue(high);
}

const LONGEST_ZERO_NS = 600, LATCH_NS = 50_000;

/** A WS2812, which keeps the first 24 bits after a pause: green, red, blue. */
export function watchLight(chip, index, show) {
  let edgeNs = -Infinity, bits = 0, value = 0;
  chip.mcu.gpio[index].addListener((state, before) => {
    const lastedNs = chip.clock.nanos - edgeNs;
    edgeNs = chip.clock.nanos;
    if (state === GPIOPinState.High && lastedNs > LATCH_NS) [bits, value] = [0, 0];
    if (before !== GPIOPinState.High) return;
    value = (value << 1) | (lastedNs > LONGEST_ZERO_NS);
    if (++bits === 24) show([(value >> 8) & 255, value >> 16, value & 255]);
  });
}
