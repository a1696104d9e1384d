// Lines of JSON on standard input: the set-up, then one for each step, which is answered.

import fs from 'node:fs';
import readline from 'node:readline';
import { Box } from './box.js';

let box = null;
try {
  for await (const line of readline.createInterface({ input: process.stdin })) {
    if (box) process.stdout.write(`${JSON.stringify(box.turn(JSON.parse(line)))}\n`);
    else box = new Box(JSON.parse(line));
  }
} catch (error) {
  fs.writeSync(2, `${error.message}\n`);
  process.exit(1);
}
