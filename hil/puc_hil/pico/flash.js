// The flash chip, kept in a file. rp2040js cannot write it, so the boot ROM's calls are trapped.

import fs from 'node:fs';
import { flash, FLASH_ADDRESS, FLASH_BYTES, rom, sram, SRAM_ADDRESS, view } from './memory.js';

// Typical times of the Pico's W25Q16JV.
const ERASE_NS = 45e6, SECTOR_BYTES = 4096;
const PROGRAM_NS = 0.4e6, PAGE_BYTES = 256;
const TRAPS = ['RE', 'RP', 'IF', 'EX', 'FC', 'CX']; // erase, program, and the changes of mode
const BKPT = 0xbe80, BX_LR = 0x4770;
const SSI = 0x18000, SSI_DATA = 0x60, READ_UNIQUE_ID = 0x4b;
const UF2_MAGIC = 0x0a324655, UF2_BLOCK_BYTES = 512;

export class Flash {
  constructor(path, uf2Path, romBytes, uniqueId) {
    Object.assign(this, { uniqueId, erases: 0 });
    flash.fill(0xff);
    if (fs.existsSync(path)) flash.set(fs.readFileSync(path));
    loadUf2(fs.readFileSync(uf2Path));
    fs.writeFileSync(path, flash);
    this.file = fs.openSync(path, 'r+');
    rom.set(romBytes);
    const words = view(rom);
    for (let at = words.getUint16(0x14, true); words.getUint16(at, true); at += 4) {
      const trap = TRAPS.indexOf(String.fromCharCode(rom[at], rom[at + 1]));
      const entry = words.getUint16(at + 2, true) & ~1;
      if (trap >= 0) words.setUint32(entry, (BX_LR << 16) | (BKPT + trap), true);
    }
  }

  attach(chip) {
    const { mcu } = chip;
    mcu.onBreak = (code) => {
      const trap = TRAPS[code - (BKPT & 0xff)], [offset, second, third] = mcu.core.registers;
      if (!trap) throw new Error(`the processor hit a breakpoint at 0x${mcu.core.PC.toString(16)}`);
      if (trap === 'RE') {
        this.erases++;
        flash.fill(0xff, offset, offset + second);
        this.#keep(chip, offset, second, (second / SECTOR_BYTES) * ERASE_NS);
      } else if (trap === 'RP') {
        for (let i = 0; i < third; i++) flash[offset + i] &= sram[second - SRAM_ADDRESS + i];
        this.#keep(chip, offset, third, (third / PAGE_BYTES) * PROGRAM_NS);
      }
    };
    const ssi = mcu.peripherals[SSI], write = ssi.writeUint32.bind(ssi);
    let reply = [];
    ssi.writeUint32 = (offset, value) => {
      write(offset, value);
      if (offset !== SSI_DATA) return;
      if (!reply.length && value === READ_UNIQUE_ID) reply = [0, 0, 0, 0, 0, ...this.uniqueId, 0];
      if (reply.length) ssi.dr0 = reply.shift();
    };
  }

  #keep(chip, offset, count, stallNs) {
    fs.writeSync(this.file, flash, offset, count, offset);
    chip.stalledUntilNs = chip.clock.nanos + stallNs;
  }
}

function loadUf2(image) {
  if (!image.length || image.length % UF2_BLOCK_BYTES) throw new Error('the image is no UF2 file');
  for (let at = 0; at < image.length; at += UF2_BLOCK_BYTES) {
    const offset = image.readUInt32LE(at + 12) - FLASH_ADDRESS, count = image.readUInt32LE(at + 16);
    if (image.readUInt32LE(at) !== UF2_MAGIC || offset < 0 || offset + count > FLASH_BYTES) {
      throw new Error('the image is no UF2 file for a Pico');
    }
    flash.set(image.subarray(at + 32, at + 32 + count), offset);
  }
}
