// The I2C controller as a master, with each byte taking its time on the bus.

import { OpenDrain } from './pins.js';

const TAR = 0x04, DATA_CMD = 0x10, HCNT = 0x1c, LCNT = 0x20, RAW_INTR = 0x34;
const CLR_TX_ABRT = 0x54, CLR_STOP_DET = 0x60, STATUS = 0x70, TXFLR = 0x74, RXFLR = 0x78;
const ABRT_SOURCE = 0x80;
const READ = 1 << 8, STOP = 1 << 9, RESTART = 1 << 10;
const TX_EMPTY = 1 << 4, TX_ABRT = 1 << 6, STOP_DET = 1 << 9;
const ADDRESS_NAK = 1, FUNCTION_I2C = 3;

/** `find(address)` gives the device that answers there: it has `start`, `write` and `read`. */
export class I2c {
  constructor(chip, sda, scl, find) {
    const index = (sda >> 1) & 1;
    Object.assign(this, { chip, find, pins: [sda, scl].map((pin) => chip.mcu.gpio[pin]) });
    this.alarm = chip.clock.createAlarm(() => this.#finish());
    this.#reset();
    chip.map(0x40044000 + 0x4000 * index, this);
    chip.resetHandlers.set(3 + index, () => this.#reset());
    answerScans(chip, sda, scl, find);
  }

  read(offset) {
    const busy = this.commands.length > 0;
    switch (offset) {
      case DATA_CMD: return this.rx.shift() ?? 0;
      case RAW_INTR:
        this.chip.polling = busy;
        return (busy ? 0 : TX_EMPTY) | (this.abort ? TX_ABRT : 0) | (this.stopped ? STOP_DET : 0);
      case CLR_TX_ABRT: {
        const was = this.abort;
        this.abort = 0;
        return was;
      }
      case CLR_STOP_DET: this.stopped = false; return 0;
      case STATUS: return (busy ? 0x23 : 0x06) | (this.rx.length ? 0x08 : 0);
      case TXFLR: return this.commands.length;
      case RXFLR:
        this.chip.polling = busy && !this.rx.length;
        return this.rx.length;
      case ABRT_SOURCE: return this.abort;
      default: return this.set[offset] ?? 0;
    }
  }

  write(offset, value) {
    if (offset !== DATA_CMD) this.set[offset] = value;
    else if (!this.abort && this.commands.push(value) === 1) this.#begin();
  }

  #reset() {
    Object.assign(this, { set: {}, commands: [], rx: [], device: null, abort: 0, stopped: false });
    this.alarm.cancel();
  }

  #begin() {
    const [command] = this.commands, starts = !this.device || command & RESTART;
    const bits = (starts ? 10 : 0) + 9 + (command & STOP ? 1 : 0);
    this.alarm.schedule((bits * (this.set[HCNT] + this.set[LCNT]) * 1e9) / this.chip.mcu.clkSys);
  }

  #finish() {
    const command = this.commands.shift();
    const wired = this.pins.every((pin) => pin.functionSelect === FUNCTION_I2C);
    const device = wired && this.find(this.set[TAR]);
    if (!device) {
      Object.assign(this, { abort: ADDRESS_NAK, commands: [], device: null, stopped: true });
      return;
    }
    if (!this.device || command & RESTART) device.start();
    if (command & READ) this.rx.push(device.read());
    else device.write(command & 0xff);
    this.device = command & STOP ? null : device;
    this.stopped ||= !this.device;
    if (this.commands.length) this.#begin();
  }
}

/** The controller cannot send an address alone, so MicroPython's scan works the pins itself. */
function answerScans(chip, sdaPin, sclPin, find) {
  let bits = null, byte = 0;
  const sda = new OpenDrain(chip, sdaPin, (low) => {
    if (!scl.low) [bits, byte] = [low ? 0 : null, 0];
  });
  const scl = new OpenDrain(chip, sclPin, (low) => {
    if (bits === null) return;
    if (low) sda.hold(bits === 8 && !!find(byte >> 1));
    else if (bits++ < 8) byte = (byte << 1) | !sda.low;
  });
}
