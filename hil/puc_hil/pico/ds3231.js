// A battery-backed clock in 24-hour mode. It starts as a new one does: in 2000, flagged as stopped.

const REGISTERS = 0x13, CONTROL = 0x0e, STATUS = 0x0f, STOPPED = 0x80;
const toBcd = (n) => (Math.floor(n / 10) << 4) | n % 10;
const fromBcd = (byte) => 10 * (byte >> 4) + (byte & 15);

export class Ds3231 {
  constructor(nowNs) {
    Object.assign(this, { nowNs, tickNs: 0, pointer: 0, addressed: false });
    this.registers = new Uint8Array(REGISTERS);
    this.registers.set([0, 0, 0, 1, 1, 1, 0]);
    this.registers.set([0x1c, STOPPED | 0x08], CONTROL);
  }

  /** Like the chip, it shows the time as it was at the start of the transfer. */
  start() {
    this.addressed = false;
    const seconds = Math.floor((this.nowNs() - this.tickNs) / 1e9);
    if (!seconds) return;
    this.tickNs += seconds * 1e9;
    const [second, minute, hour, weekday, day, month, year] = [...this.registers].map(fromBcd);
    const before = Date.UTC(2000 + year, (month % 80) - 1, day, hour, minute, second);
    const now = new Date(before + 1000 * seconds);
    const days = Math.floor(now / 864e5) - Math.floor(before / 864e5);
    this.registers.set([
      now.getUTCSeconds(), now.getUTCMinutes(), now.getUTCHours(), ((weekday + 6 + days) % 7) + 1,
      now.getUTCDate(), now.getUTCMonth() + 1, now.getUTCFullYear() % 100,
    ].map(toBcd));
  }

  read() {
    return this.registers[this.#next()];
  }

  write(byte) {
    if (!this.addressed) {
      [this.addressed, this.pointer] = [true, byte % REGISTERS];
      return;
    }
    const at = this.#next();
    if (at === 0) this.tickNs = this.nowNs();
    // The flag can be cleared, and not set.
    this.registers[at] = at === STATUS ? byte & (this.registers[at] | ~STOPPED) : byte;
  }

  #next() {
    const at = this.pointer;
    this.pointer = (at + 1) % REGISTERS;
    return at;
  }
}
