// A 128 × 64 display in horizontal addressing mode.

const COLUMNS = 128, PAGES = 8;
const CONTINUES = 0x80, DATA = 0x40;
const ARGUMENTS = {
  0x20: 1, 0x21: 2, 0x22: 2, 0x81: 1, 0x8d: 1, 0xa8: 1, 0xad: 1,
  0xd3: 1, 0xd5: 1, 0xd9: 1, 0xda: 1, 0xdb: 1,
};

export class Ssd1306 {
  constructor() {
    this.memory = Buffer.alloc(COLUMNS * PAGES);
    Object.assign(this, { columns: [0, COLUMNS - 1], pages: [0, PAGES - 1], column: 0, page: 0 });
    Object.assign(this, { on: false, pump: false, horizontal: false, command: [], control: null });
  }

  get frame() {
    return this.on && this.pump ? this.memory : Buffer.alloc(this.memory.length);
  }

  start() {
    this.control = null;
  }

  read() {
    return this.on ? 0 : 0x40;
  }

  write(byte) {
    const { control } = this;
    if (control === null) {
      this.control = byte;
      return;
    }
    if (control & CONTINUES) this.control = null;
    if (control & DATA) this.#draw(byte);
    else if (this.command.push(byte) > (ARGUMENTS[this.command[0]] ?? 0)) {
      this.#obey(...this.command.splice(0));
    }
  }

  #draw(byte) {
    this.memory[this.page * COLUMNS + this.column] = byte;
    if (this.column++ < this.columns[1]) return;
    this.column = this.columns[0];
    if (this.horizontal && this.page++ >= this.pages[1]) this.page = this.pages[0];
  }

  #obey(code, first, last) {
    if (code === 0x20) this.horizontal = first === 0;
    else if (code === 0x21) this.columns = [(this.column = first & 127), last & 127];
    else if (code === 0x22) this.pages = [(this.page = first & 7), last & 7];
    else if (code === 0x8d) this.pump = !!(first & 4);
    else if (code >> 1 === 0xae >> 1) this.on = !!(code & 1);
  }
}
