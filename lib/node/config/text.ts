import { createReadStream } from 'node:fs';
import { reasonOf } from '../../core/errors/composite-error.js';
import { quote } from '../../core/errors/wording.js';

const MOST_BYTES = 10_000_000;
export const DEEPEST = 100;

/** Refuses a configuration file, with the line at fault where it is known. It never returns. */
export type Refuse = (what: string, fix: string, line?: number) => never;

export function tooDeep(refuse: Refuse, line?: number): never {
  return refuse(`It nests more than ${DEEPEST} levels deep.`, 'Flatten it.', line);
}

export function repeated(refuse: Refuse, key: string, line: number): never {
  return refuse(`The key ${quote(key)} is repeated.`, 'Keep one of them.', line);
}

/** Reads a file in UTF-8 or UTF-16, with or without a byte-order mark, and gives it `\n` line ends. */
export async function readText(file: string, refuse: Refuse): Promise<string> {
  const chunks: Buffer[] = [];
  try {
    // `end` bounds the read even of a pipe or a device, which has no size to ask for.
    for await (const chunk of createReadStream(file, { end: MOST_BYTES })) chunks.push(chunk as Buffer);
  } catch (error) {
    refuse(`It cannot be read: ${reasonOf(error)}`, 'Check the path.');
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length > MOST_BYTES) refuse('It is larger than 10 MB.', 'Keep data out of the configuration.');

  const encoding = encodingOf(bytes);
  const decode = (fatal: boolean): string =>
    new TextDecoder(encoding, { fatal }).decode(bytes).replace(/\r\n?/g, '\n');
  const wrongEncoding = (text: string, index: number): never =>
    refuse(
      'Its encoding is not UTF-8 or UTF-16. It may be a legacy code page.',
      'Save it as UTF-8.',
      lineAt(text, index),
    );
  let text: string;
  try {
    text = decode(true);
  } catch {
    const lossy = decode(false);
    return wrongEncoding(lossy, lossy.indexOf('\uFFFD'));
  }
  return text.includes('\0') ? wrongEncoding(text, text.indexOf('\0')) : text;
}

/** Whether this is a whole number that a double may round, such as an id of nineteen digits. */
export function isTooLong(number: string): boolean {
  return /^([-+]?\d+(\.0*)?|0x[\da-f]+|0o[0-7]+)$/i.test(number) && !Number.isSafeInteger(Number(number));
}

export function lineAt(text: string, index: number): number {
  return text.slice(0, index).split('\n').length;
}

/** With no byte-order mark, UTF-16 shows by the zero byte in each ASCII character, a line end for one. */
function encodingOf(bytes: Buffer): string {
  const mark = bytes.subarray(0, 2).toString('hex');
  const zero = bytes.indexOf(0);
  if (mark === 'fffe') return 'utf-16le';
  if (mark === 'feff') return 'utf-16be';
  if (zero < 0 || bytes.length % 2 === 1) return 'utf-8';
  let odd = 0;
  let even = 0;
  bytes.forEach((byte, index) => {
    if (byte === 0 && index % 2 === 1) odd++;
    else if (byte === 0) even++;
  });
  // A stray zero or two in a UTF-8 file is damage, and must not turn the rest into gibberish.
  if ((odd + even) * 16 < bytes.length) return 'utf-8';
  return odd > even ? 'utf-16le' : 'utf-16be';
}
