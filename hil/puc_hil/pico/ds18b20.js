// A thermometer on a 1-Wire line, with its own supply.

import { OpenDrain } from './pins.js';

const RESET_NS = 450e3, SAMPLE_NS = 30e3, PRESENCE_NS = 120e3, CONVERT_NS = 750e6;
const READ_ROM = 0x33, MATCH_ROM = 0x55, SEARCH_ROM = 0xf0, CONVERT = 0x44, READ = 0xbe;
const bitsOf = (bytes) => bytes.flatMap((byte) => [0, 1, 2, 3, 4, 5, 6, 7].map((n) => (byte >> n) & 1));
const withCrc = (bytes) =>
  [...bytes, bitsOf(bytes).reduce((crc, bit) => (crc >> 1) ^ ((crc ^ bit) & 1 ? 0x8c : 0), 0)];
const ROM = bitsOf(withCrc([0x28, 1, 2, 3, 4, 5, 6]));

/** `celsius()` gives null while the probe is unplugged. */
export class Ds18b20 {
  constructor(chip, pin, celsius) {
    Object.assign(this, { chip, celsius, sixteenths: 85 * 16, talk: null, bit: 1, converting: false });
    this.line = new OpenDrain(chip, pin, (low) => (low ? this.#fell() : this.#rose()));
  }

  #fell() {
    this.fellNs = this.chip.clock.nanos;
    if (this.talk && !this.bit) this.#pull(SAMPLE_NS);
  }

  #rose() {
    const lowNs = this.chip.clock.nanos - this.fellNs;
    if (this.celsius() === null) this.talk = null;
    else if (lowNs > RESET_NS) {
      this.talk = this.#converse();
      this.chip.after(SAMPLE_NS, () => this.#pull(PRESENCE_NS));
    }
    this.bit = this.talk?.next(lowNs < SAMPLE_NS ? 1 : 0).value ?? 1;
  }

  #pull(forNs) {
    this.line.hold(true);
    this.chip.after(forNs, () => this.line.hold(false));
  }

  /** Each yield is one time slot: it gives the bit to send, and takes the one heard. */
  *#converse() {
    const first = yield* hearByte();
    if (first === READ_ROM) for (const bit of ROM) yield bit;
    for (const bit of first === MATCH_ROM || first === SEARCH_ROM ? ROM : []) {
      if (first === SEARCH_ROM) { yield bit; yield 1 - bit; }
      if ((yield 1) !== bit) return;
    }
    const command = yield* hearByte();
    if (command === CONVERT) {
      const sixteenths = Math.round(16 * this.celsius());
      this.converting = true;
      this.chip.after(CONVERT_NS, () => Object.assign(this, { sixteenths, converting: false }));
      while (this.converting) yield 0;
    } else if (command === READ) {
      const pad = [this.sixteenths & 255, (this.sixteenths >> 8) & 255, 75, 70, 0x7f, 0xff, 0x0c, 0x10];
      for (const bit of bitsOf(withCrc(pad))) yield bit;
    }
  }
}

function* hearByte() {
  let byte = 0;
  for (let n = 0; n < 8; n++) byte |= (yield 1) << n;
  return byte;
}
