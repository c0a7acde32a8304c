import type { Packr } from 'msgpackr';
import { type ByteReader, type ByteWriter, damaged } from './bytes';

const KEPT_BYTES = 4 * 1024 * 1024;

let packr: Packr | undefined;

/** This build never compiles code from the bytes it reads, and loads no native add-on. */
function messagePack(): Packr {
  if (packr === undefined) {
    const library = require('msgpackr/index-no-eval') as typeof import('msgpackr');
    packr = new library.Packr({ useRecords: false, structuredClone: false });
  }
  return packr;
}

export function writeMessagePack(out: ByteWriter, tree: unknown): void {
  const bytes = messagePack().pack(tree);
  out.block(bytes);
  // msgpackr would keep its largest buffer for ever.
  if (bytes.length > KEPT_BYTES) messagePack().useBuffer(Buffer.allocUnsafeSlow(8192));
}

/** Binary values in the result are views of the input. */
export function readMessagePack(input: ByteReader): unknown {
  const bytes = input.block();
  const unpacker = messagePack();
  try {
    return unpacker.unpack(bytes);
  } catch (error) {
    // Damaged bytes can leave record definitions behind in the unpacker.
    packr = undefined;
    throw damaged('their MessagePack is malformed', error);
  }
}
