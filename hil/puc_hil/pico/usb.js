// The host's end of the USB serial port. It is `reading`, `stalled` or `absent`.

import { FIFO, USBCDC } from 'rp2040js';

const MOST_WAITING = 65536;
const BYTE_NS = 1000; // about what full speed leaves for bulk data
const AVAILABLE = 1 << 10, FULL = 1 << 15, LENGTH = 0x3ff, DOUBLE_BUFFERED = 1 << 30;
const SIE_STATUS = 0x50, SUSPENDED = 1 << 4;

export class UsbHost {
  constructor() {
    this.state = 'absent';
    this.written = [];
  }

  attach(chip) {
    const usb = chip.mcu.usbCtrl;
    Object.assign(this, { chip, usb, cdc: null, enabled: false, offered: false });
    usb.onUSBEnabled = () => this.#enabled();
    this.transfer = chip.clock.createAlarm(() => this.#take());
    // rp2040js takes what the board offers at once, as no host does.
    const updated = usb.DPRAMUpdated.bind(usb);
    usb.DPRAMUpdated = (offset, value) => {
      if (!this.cdc?.initialized || offset !== this.#control) return updated(offset, value);
      this.offered = !!(value & AVAILABLE);
      if (this.offered) this.transfer.schedule(BYTE_NS * (16 + (value & LENGTH)));
    };
    const write = usb.writeUint32.bind(usb);
    usb.writeUint32 = (offset, value) => {
      if (offset === SIE_STATUS) usb.sieStatus &= ~(usb.rawWriteValue & SUSPENDED);
      write(offset, value);
    };
  }

  become(state) {
    const was = this.state;
    this.state = state;
    if (state === was || !this.enabled) return;
    if (was === 'absent') this.#enabled();
    else if (state === 'reading') this.#take();
    else if (state === 'absent') {
      this.usb.sieStatus |= SUSPENDED; // all that a Pico on other power sees of a pulled cable
      this.usb.sieStatusUpdated();
    }
  }

  /** Bytes are lost while there is no port to write to. */
  send(bytes) {
    if (this.state === 'absent' || !this.cdc?.initialized || !bytes.length) return;
    for (const byte of bytes.subarray(0, -1)) this.cdc.txFIFO.push(byte);
    this.cdc.sendSerialByte(bytes.at(-1));
  }

  get #control() {
    return 0x80 + 8 * this.cdc.inEndpoint;
  }

  #enabled() {
    this.enabled = true;
    if (this.state === 'absent') return;
    this.offered = false;
    this.cdc = new USBCDC(this.usb);
    this.cdc.txFIFO = new FIFO(MOST_WAITING);
    this.usb.resetDevice();
  }

  #take() {
    if (!this.offered || this.state !== 'reading') return;
    const { usb, cdc: { inEndpoint } } = this, { usbDPRAM, usbDPRAMView } = this.chip.mcu;
    const halves = usb.readEndpointControlReg(inEndpoint, false) & DOUBLE_BUFFERED ? 2 : 1;
    for (let half = 0; half < halves; half++) {
      const at = this.#control + 2 * half, control = usbDPRAMView.getUint16(at, true);
      const start = usb.getEndpointBufferOffset(inEndpoint, false) + 64 * half;
      if (control & AVAILABLE) this.written.push(...usbDPRAM.subarray(start, start + (control & LENGTH)));
      usbDPRAMView.setUint16(at, control & ~(AVAILABLE | FULL), true);
    }
    this.offered = false;
    usb.indicateBufferReady(inEndpoint, false);
  }
}
