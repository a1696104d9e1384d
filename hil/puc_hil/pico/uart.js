// The PL011 with its FIFOs and interrupts, and the serial lines that end at its pins.

const DR = 0x00, FR = 0x18, IBRD = 0x24, FBRD = 0x28, CR = 0x30, IFLS = 0x34;
const IMSC = 0x38, RIS = 0x3c, MIS = 0x40, ICR = 0x44;
const RX = 1 << 4, TX = 1 << 5, RX_TIMEOUT = 1 << 6, OVERRUN = 1 << 10;
const FIFO_BYTES = 32, LEVELS = [4, 8, 16, 24, 28];
const FUNCTION_UART = 2, BAUD_TOLERANCE = 0.03, MOST_WAITING = 65536;
const uartOf = (pin) => ((pin + 4) >> 3) & 1;

/** A cable to an instrument, at 8N1. It outlives a reset of the chip. */
export class Line {
  constructor(txPin, rxPin, baud) {
    Object.assign(this, { txPin, rxPin, baud, waiting: [], written: [] });
    this.counts = { received: 0, overrun: 0, unselected: 0, garbled: 0 };
  }

  attach(chip, uarts) {
    Object.assign(this, { chip, uart: uarts[uartOf(this.rxPin)], busy: false });
    this.uart.lines.push(this);
    chip.mcu.gpio[this.rxPin].setInputValue(true);
  }

  send(bytes) {
    if (this.waiting.length < MOST_WAITING) this.waiting.push(...bytes);
    if (this.busy || !this.waiting.length) return;
    const heardStart = this.uart.hears(this);
    this.busy = true;
    this.chip.after(10e9 / this.baud, () => {
      const byte = this.waiting.shift();
      if (!heardStart || !this.uart.hears(this)) this.counts.unselected++;
      else if (!this.uart.agrees(this)) this.counts.garbled++;
      else this.counts[this.uart.receive(byte) ? 'received' : 'overrun']++;
      this.busy = false;
      this.send([]);
    });
  }
}

export class Uart {
  constructor(chip, index) {
    Object.assign(this, { chip, irq: 20 + index, lines: [] });
    this.quiet = chip.clock.createAlarm(() => this.#raise(this.rx.length ? RX_TIMEOUT : 0));
    this.shifter = chip.clock.createAlarm(() => this.#sent());
    this.#reset();
    chip.map(0x40034000 + 0x4000 * index, this);
    chip.resetHandlers.set(22 + index, () => this.#reset());
  }

  get baud() {
    return this.chip.mcu.clkPeri / (16 * (this.set[IBRD] + this.set[FBRD] / 64));
  }

  agrees(line) {
    return Math.abs(this.baud / line.baud - 1) < BAUD_TOLERANCE;
  }

  /** Two pins with the same input function are ORed, so an idle one hides the other. */
  hears(line) {
    const selected = this.lines.filter((each) => this.#selected(each.rxPin));
    return (this.set[CR] & 0x201) === 0x201 && selected.length === 1 && selected[0] === line;
  }

  receive(byte) {
    const fits = this.rx.length < FIFO_BYTES;
    if (fits) this.rx.push(byte);
    this.quiet.schedule(32e9 / this.baud);
    this.#raise((fits ? 0 : OVERRUN) | (this.rx.length >= this.#level(3) ? RX : 0));
    return fits;
  }

  read(offset) {
    const { rx, tx } = this;
    switch (offset) {
      case DR: {
        const byte = rx.shift() ?? 0;
        this.#clear((rx.length < this.#level(3) ? RX : 0) | (rx.length ? 0 : RX_TIMEOUT));
        return byte;
      }
      case FR:
        return ((this.sending !== null) << 3) | (!rx.length << 4) | ((tx.length === FIFO_BYTES) << 5)
          | ((rx.length === FIFO_BYTES) << 6) | (!tx.length << 7);
      case RIS: return this.raised;
      case MIS: return this.raised & this.set[IMSC];
      case ICR: return 0;
      default: return this.set[offset] ?? 0;
    }
  }

  write(offset, value) {
    if (offset === ICR) return this.#clear(value);
    if (offset !== DR) this.set[offset] = value;
    else if (this.tx.length < FIFO_BYTES) this.tx.push(value & 0xff);
    this.#clear(this.tx.length > this.#level(0) ? TX : 0);
    this.#shift();
  }

  #reset() {
    this.set = { [IBRD]: 0, [FBRD]: 0, [CR]: 0x300, [IFLS]: 0x12, [IMSC]: 0 };
    if (this.sending != null) for (const line of this.listeners) line.counts.garbled++;
    Object.assign(this, { rx: [], tx: [], sending: null, raised: 0 });
    this.shifter.cancel();
    this.#raise(0);
  }

  #shift() {
    if (this.sending !== null || !this.tx.length || (this.set[CR] & 0x101) !== 0x101) return;
    this.sending = this.tx.shift();
    this.listeners = this.lines.filter((line) => this.#selected(line.txPin));
    this.shifter.schedule(10e9 / this.baud);
    if (this.tx.length === this.#level(0)) this.#raise(TX); // on passing the level, not below it
  }

  #sent() {
    for (const line of this.lines) {
      const start = this.listeners.includes(line), end = this.#selected(line.txPin);
      if (start && end && this.agrees(line)) line.written.push(this.sending);
      else if (start || end) line.counts.garbled++;
    }
    this.sending = null;
    this.#shift();
  }

  #selected(pin) {
    return this.chip.mcu.gpio[pin].functionSelect === FUNCTION_UART;
  }

  #level(shift) {
    return LEVELS[(this.set[IFLS] >> shift) & 7];
  }

  #raise(bits) {
    this.raised |= bits;
    this.chip.mcu.setInterrupt(this.irq, !!(this.raised & this.set[IMSC]));
  }

  #clear(bits) {
    this.raised &= ~bits;
    this.#raise(0);
  }
}
