// One life of the RP2040, from a reset to the next.

import { RP2040 } from 'rp2040js';
import { attachMemory, FLASH_ADDRESS } from './memory.js';
import { registers, sprint } from './sprint.js';

const RESETS = 0x4000c, TIMER = 0x40054;
const ALARM0 = 0x10, ALARM3 = 0x1c;

export class Chip {
  /** The chip's timer starts at `timerNs`. With `plain`, rp2040js executes every instruction. */
  constructor(nowNs, timerNs, plain) {
    const mcu = (this.mcu = new RP2040());
    this.clock = mcu.clock;
    this.clock.tick(nowNs);
    this.plain = plain;
    this.halted = false;
    this.stalledUntilNs = 0;
    this.polling = false; // set by a peripheral whose answer cannot change before the next alarm
    this.asleepNs = 0;
    this.resetHandlers = new Map();

    attachMemory(mcu);
    mcu.core.registers = registers.fill(0);
    mcu.core.reset();
    mcu.core.PC = FLASH_ADDRESS; // the second stage, as the boot ROM would find it
    const ignore = () => {};
    // rp2040js only logs SEV.
    const info = (_, text) => { if (text === 'SEV') mcu.core.eventRegistered = true; };
    mcu.logger = { debug: ignore, warn: ignore, error: ignore, info };
    this.#startTimer(timerNs - nowNs);
    this.#watchResets();
  }

  /** Puts an object with `read(offset)` and `write(offset, value)` on the bus. */
  map(address, device) {
    this.mcu.peripherals[address >>> 12] = {
      readUint32: (offset) => device.read(offset & 0xfff),
      writeUint32Atomic(offset, value, alias) {
        const old = alias ? device.read(offset) : 0;
        device.write(offset, [value, old ^ value, old | value, old & ~value][alias]);
      },
    };
  }

  after(delayNs, action) {
    this.clock.createAlarm(action).schedule(delayNs);
  }

  runUntil(endNs) {
    const { clock, mcu } = this, { core } = mcu;
    while (clock.nanos < endNs && !this.halted) {
      const nowNs = clock.nanos, cycleNs = 1e9 / mcu.clkSys;
      const freeNs = Math.min(endNs, clock.nextAlarm?.nanos ?? endNs) - nowNs;
      if (nowNs < this.stalledUntilNs) {
        clock.tick(Math.min(freeNs, this.stalledUntilNs - nowNs));
      } else if (core.waiting || this.polling) {
        if (core.waiting) this.asleepNs += freeNs;
        this.polling = false;
        clock.tick(freeNs);
      } else {
        const budget = core.interruptsUpdated || this.plain ? 0 : Math.ceil(freeNs / cycleNs) | 0;
        const cycles = budget && sprint(core, budget);
        if (cycles) clock.tick(cycles * cycleNs);
        if (!cycles || cycles < budget) clock.tick(core.executeInstruction() * cycleNs);
      }
    }
  }

  #startTimer(offsetNs) {
    const { clock } = this, timer = this.mcu.peripherals[TIMER];
    timer.clock = { get nanos() { return clock.nanos + offsetNs; } };
    const write = timer.writeUint32.bind(timer);
    timer.writeUint32 = (offset, value) => {
      write(offset, value);
      if (offset < ALARM0 || offset > ALARM3) return;
      // rp2040js would fire up to 1 µs before the timer reads its target.
      const nowNs = timer.clock.nanos, nowUs = Math.floor(nowNs / 1000);
      const dueNs = 1000 * (nowUs + ((value - nowUs) >>> 0));
      timer.alarms[(offset - ALARM0) / 4].clockAlarm.schedule(Math.max(0, dueNs - nowNs));
    };
  }

  #watchResets() {
    const resets = this.mcu.peripherals[RESETS], write = resets.writeUint32.bind(resets);
    resets.writeUint32 = (offset, value) => {
      write(offset, value);
      for (const [bit, reset] of this.resetHandlers) if (!offset && (value >> bit) & 1) reset();
    };
  }
}
