// A fast path for the Thumb instructions that touch only registers and memory. It stops before
// anything else, which rp2040js then executes. Cycle counts are rp2040js's, and a test compares them.

import * as memory from './memory.js';

const { SRAM_ADDRESS, SRAM_BYTES, FLASH_ADDRESS, FLASH_BYTES, ROM_BYTES } = memory;
const u8 = new Uint8Array(memory.buffer);
const u16 = new Uint16Array(memory.buffer);
const i32 = new Int32Array(memory.buffer);
const r = new Int32Array(16);
export const registers = new Uint32Array(r.buffer);

// An address's place in the buffer, or -1.
const writable = (at) => ((at - SRAM_ADDRESS) >>> 0 < SRAM_BYTES ? (at - SRAM_ADDRESS) | 0 : -1);
const readable = (at) => {
  if ((at - SRAM_ADDRESS) >>> 0 < SRAM_BYTES) return (at - SRAM_ADDRESS) | 0;
  if ((at - FLASH_ADDRESS) >>> 0 < FLASH_BYTES) return (at - FLASH_ADDRESS + SRAM_BYTES) | 0;
  return at >>> 0 < ROM_BYTES ? (at + SRAM_BYTES + FLASH_BYTES) | 0 : -1;
};
const carry = (a, b, sum) => ((a & b) | ((a | b) & ~sum)) >>> 31;
const ONES = Uint8Array.from({ length: 256 }, (_, n) => n.toString(2).replaceAll('0', '').length);

/** Runs for about `budget` cycles, and returns how many it used. */
export function sprint(core, budget) {
  // N and V are the signs of n and v; Z is set when z is 0.
  let n = core.N ? -1 : 0, z = core.Z ? 0 : 1, c = core.C ? 1 : 0, v = core.V ? -1 : 0;
  let pc = r[15] & ~1, used = 0, a = 0, b = 0, at = 0;
  let shift = (readable(pc) - pc) | 0; // from pc to the buffer; only far jumps change it
  if (readable(pc) < 0) return 0;
  run: while (used < budget) {
    const op = u16[(pc + shift) >> 1];
    const low = op & 7, mid = (op >> 3) & 7;
    let far = -1;
    switch (op >> 11) {
      case 0: // LSLS
        a = r[mid]; b = (op >> 6) & 31;
        if (b) c = (a >>> (32 - b)) & 1;
        r[low] = n = z = a << b; break;
      case 1: // LSRS
        a = r[mid]; b = (op >> 6) & 31; c = (a >>> (b - 1)) & 1;
        r[low] = n = z = b ? (a >>> b) | 0 : 0; break;
      case 2: // ASRS
        a = r[mid]; b = (op >> 6) & 31; c = (a >>> (b - 1)) & 1;
        r[low] = n = z = a >> (b || 31); break;
      case 3: // ADDS, SUBS
        a = r[mid]; b = op & 0x400 ? (op >> 6) & 7 : r[(op >> 6) & 7];
        if (op & 0x200) { n = (a - b) | 0; b = ~b; } else n = (a + b) | 0;
        r[low] = z = n; c = carry(a, b, n); v = (a ^ n) & (b ^ n); break;
      case 4: r[(op >> 8) & 7] = n = z = op & 255; break; // MOVS
      case 5: // CMP
        a = r[(op >> 8) & 7]; b = op & 255; n = z = (a - b) | 0;
        c = carry(a, ~b, n); v = a & ~n; break;
      case 6: // ADDS
        a = r[(op >> 8) & 7]; b = op & 255; r[(op >> 8) & 7] = n = z = (a + b) | 0;
        c = carry(a, b, n); v = ~a & n; break;
      case 7: // SUBS
        a = r[(op >> 8) & 7]; b = op & 255; r[(op >> 8) & 7] = n = z = (a - b) | 0;
        c = carry(a, ~b, n); v = a & ~n; break;
      case 8:
        if (op & 0x400) {
          const d = low | ((op >> 4) & 8), m = (op >> 3) & 15, kind = (op >> 8) & 3;
          b = m === 15 ? (pc + 4) | 0 : r[m];
          if (kind === 3 || (kind === 2 && d === 15)) { // BX, BLX, MOV pc
            if (readable((far = b & ~1)) < 0) break run;
            if (kind === 3 && op & 0x80) r[14] = (pc + 3) | 0;
          } else if (d === 15) break run;
          else if (kind === 1) { // CMP
            a = r[d]; n = z = (a - b) | 0; c = carry(a, ~b, n); v = (a ^ n) & (a ^ b);
          } else r[d] = (kind ? b : r[d] + b) & (d === 13 ? ~3 : -1); // MOV, ADD
          break;
        }
        a = r[low]; b = r[mid];
        switch ((op >> 6) & 15) {
          case 0: r[low] = n = a & b; break;
          case 1: r[low] = n = a ^ b; break;
          case 2: // LSLS
            if ((b &= 255) > 31) break run;
            if (b) c = (a >>> (32 - b)) & 1;
            r[low] = n = a << b; break;
          case 3: // LSRS
            if ((b &= 255) > 31) break run;
            if (b) c = (a >>> (b - 1)) & 1;
            r[low] = n = (a >>> b) | 0; break;
          case 4: // ASRS
            if ((b &= 255) > 31) break run;
            if (b) c = (a >>> (b - 1)) & 1;
            r[low] = n = a >> b; break;
          case 6: b = ~b; // SBCS, which is ADCS of the complement
          case 5: r[low] = n = (a + b + c) | 0; c = carry(a, b, n); v = (a ^ n) & (b ^ n); break;
          case 7: // RORS
            n = (a >>> b) | (a << (32 - b)); r[low] = n;
            if (b & 255) c = n >>> 31;
            break;
          case 8: n = a & b; break; // TST
          case 9: r[low] = n = (0 - b) | 0; c = b ? 0 : 1; v = b & n; break; // NEGS
          case 10: n = (a - b) | 0; c = carry(a, ~b, n); v = (a ^ n) & (a ^ b); break; // CMP
          case 11: n = (a + b) | 0; c = carry(a, b, n); v = (a ^ n) & (b ^ n); break; // CMN
          case 12: r[low] = n = a | b; break;
          case 13: r[low] = n = Math.imul(a, b); break;
          case 14: r[low] = n = a & ~b; break;
          default: r[low] = n = ~b;
        }
        z = n; break;
      case 9: // LDR literal
        r[(op >> 8) & 7] = i32[((pc + shift + 4) >> 2) + (op & 255)]; used++; break;
      case 10: case 11: // loads and stores with a register offset
        a = (r[mid] + r[(op >> 6) & 7]) | 0; b = (op >> 9) & 7;
        if ((at = b < 3 ? writable(a) : readable(a)) < 0) break run;
        switch (b) {
          case 0: i32[at >> 2] = r[low]; break;
          case 1: u16[at >> 1] = r[low]; break;
          case 2: u8[at] = r[low]; break;
          case 3: r[low] = (u8[at] << 24) >> 24; break;
          case 4: r[low] = i32[at >> 2]; break;
          case 5: r[low] = u16[at >> 1]; break;
          case 6: r[low] = u8[at]; break;
          default: r[low] = (u16[at >> 1] << 16) >> 16;
        }
        used++; break;
      case 12: // STR, LDR, STRB, LDRB, STRH, LDRH
        if ((at = writable((r[mid] + ((op >> 4) & 124)) | 0)) < 0) break run;
        i32[at >> 2] = r[low]; used++; break;
      case 13:
        if ((at = readable((r[mid] + ((op >> 4) & 124)) | 0)) < 0) break run;
        r[low] = i32[at >> 2]; used++; break;
      case 14:
        if ((at = writable((r[mid] + ((op >> 6) & 31)) | 0)) < 0) break run;
        u8[at] = r[low]; used++; break;
      case 15:
        if ((at = readable((r[mid] + ((op >> 6) & 31)) | 0)) < 0) break run;
        r[low] = u8[at]; used++; break;
      case 16:
        if ((at = writable((r[mid] + ((op >> 5) & 62)) | 0)) < 0) break run;
        u16[at >> 1] = r[low]; used++; break;
      case 17:
        if ((at = readable((r[mid] + ((op >> 5) & 62)) | 0)) < 0) break run;
        r[low] = u16[at >> 1]; used++; break;
      case 18: // STR, LDR on the stack
        if ((at = writable((r[13] + ((op & 255) << 2)) | 0)) < 0) break run;
        i32[at >> 2] = r[(op >> 8) & 7]; used++; break;
      case 19:
        if ((at = writable((r[13] + ((op & 255) << 2)) | 0)) < 0) break run;
        r[(op >> 8) & 7] = i32[at >> 2]; used++; break;
      case 20: r[(op >> 8) & 7] = ((pc + 4) & ~3) + ((op & 255) << 2); break; // ADR
      case 21: r[(op >> 8) & 7] = r[13] + ((op & 255) << 2); break; // ADD from sp
      case 22:
        if (op >> 8 === 0xb0) r[13] += op & 128 ? 0 - ((op & 127) << 2) : (op & 127) << 2;
        else if (op >> 8 === 0xb2) { // SXTH, SXTB, UXTH, UXTB
          b = op & 64 ? 24 : 16;
          r[low] = op & 128 ? (r[mid] << b) >>> b : (r[mid] << b) >> b;
        } else if (op >> 9 === 0x5a) { // PUSH
          a = (r[13] - 4 * (ONES[op & 255] + ((op >> 8) & 1))) | 0;
          if ((at = writable(a) >> 2) < 0) break run;
          for (b = op & 255; b; b &= b - 1) i32[at++] = r[31 - Math.clz32(b & -b)];
          if (op & 256) i32[at] = r[14];
          r[13] = a; used += ONES[op & 255];
        } else break run;
        break;
      case 23: // POP
        if (op >> 9 !== 0x5e || (at = writable(r[13]) >> 2) < 0) break run;
        a = ONES[op & 255];
        if (op & 256) {
          if (readable((far = i32[at + a] & ~1)) < 0) break run;
          r[13] += 4; used++;
        }
        for (b = op & 255; b; b &= b - 1) r[31 - Math.clz32(b & -b)] = i32[at++];
        r[13] += 4 * a; used += a; break;
      case 24: // STMIA
        if ((at = writable((a = r[(op >> 8) & 7])) >> 2) < 0) break run;
        for (b = op & 255; b; b &= b - 1) i32[at++] = r[31 - Math.clz32(b & -b)];
        if (!((op >> ((op >> 8) & 7)) & 1)) r[(op >> 8) & 7] = a + 4 * ONES[op & 255];
        used += ONES[op & 255]; break;
      case 25: // LDMIA
        if ((at = readable((a = r[(op >> 8) & 7])) >> 2) < 0) break run;
        r[(op >> 8) & 7] = a + 4 * ONES[op & 255];
        for (b = op & 255; b; b &= b - 1) r[31 - Math.clz32(b & -b)] = i32[at++];
        used += ONES[op & 255]; break;
      case 26: case 27: // B with a condition
        switch ((op >> 9) & 7) {
          case 0: a = z === 0 ? 1 : 0; break;
          case 1: a = c; break;
          case 2: a = n >>> 31; break;
          case 3: a = v >>> 31; break;
          case 4: a = z === 0 ? 0 : c; break;
          case 5: a = ~(n ^ v) >>> 31; break;
          case 6: a = z === 0 ? 0 : ~(n ^ v) >>> 31; break;
          default: break run;
        }
        if (a !== ((op >> 8) & 1)) { pc = (pc + 2 + ((op << 24) >> 23)) | 0; used++; }
        break;
      case 28: pc = (pc + 2 + ((op << 21) >> 20)) | 0; used++; break; // B
      case 30: // BL, within 4 MB
        b = u16[((pc + shift) >> 1) + 1];
        if (b >> 11 !== 31) break run;
        r[14] = (pc + 5) | 0; used += 2;
        pc = (pc + 2 + ((op << 21) >> 9) + ((b & 0x7ff) << 1)) | 0; break;
      default: break run;
    }
    if (far < 0) { pc = (pc + 2) | 0; used++; }
    else { pc = far; shift = (readable(far) - far) | 0; used += 2; }
  }
  r[15] = pc;
  core.N = n < 0; core.Z = z === 0; core.C = c !== 0; core.V = v < 0;
  return used;
}
