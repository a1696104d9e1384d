// SRAM, flash and boot ROM in one buffer, which outlives a reset of the chip.

export const SRAM_BYTES = 264 * 1024;
export const FLASH_BYTES = 2048 * 1024;
export const ROM_BYTES = 16 * 1024;
export const SRAM_ADDRESS = 0x20000000;
export const FLASH_ADDRESS = 0x10000000;

export const buffer = new ArrayBuffer(SRAM_BYTES + FLASH_BYTES + ROM_BYTES);
export const sram = new Uint8Array(buffer, 0, SRAM_BYTES);
export const flash = new Uint8Array(buffer, SRAM_BYTES, FLASH_BYTES);
export const rom = new Uint8Array(buffer, SRAM_BYTES + FLASH_BYTES, ROM_BYTES);

export function view(bytes) {
  return new DataView(buffer, bytes.byteOffset, bytes.length);
}

export function attachMemory(mcu) {
  Object.assign(mcu, { sram, flash, sramView: view(sram), flashView: view(flash) });
  mcu.bootrom = new Uint32Array(buffer, rom.byteOffset, ROM_BYTES / 4);
  sram.fill(0);
}
