import { bufferOf } from '../../records/encoding/bytes';
import { NO_BYTES } from '../bytes';
import type { InputFile } from '../fs/file-system';
import type { Pending } from './calls';

const FIRST_FETCH = 128 << 10;
const MAX_FETCH = 8 << 20;

type Fetch = (position: number, length: number) => Pending<{ bytes: Uint8Array }>;

/** Reads by ranges. While reading is sequential they grow, and the next is fetched meanwhile. */
export function rangedInput(size: number, fetch: Fetch): InputFile {
  let block = NO_BYTES;
  let start = 0;
  let ahead: ReturnType<Fetch> | undefined;
  const fetchAt = (position: number, length: number) =>
    fetch(position, Math.min(length, size - position));
  return {
    read(target, position) {
      if (position >= size) return 0;
      if (position < start || position >= start + block.length) {
        const sequential = block.length > 0 && position === start + block.length;
        const grown = sequential ? Math.min(block.length * 2, MAX_FETCH) : FIRST_FETCH;
        const length = Math.max(grown, Math.min(target.length, MAX_FETCH));
        if (!sequential) ahead?.forget();
        const pending = (sequential && ahead) || fetchAt(position, length);
        ahead = undefined;
        block = bufferOf(pending.wait().bytes);
        start = position;
        const next = start + block.length;
        if (sequential && next < size) ahead = fetchAt(next, length);
      }
      return block.copy(target, 0, position - start);
    },
    close: () => ahead?.forget(),
  };
}

/** Gathers writes into pieces, and lets one be on its way while the next fills. */
export class PieceSender<Result> {
  private readonly results: Result[] = [];
  private gathered: Buffer[] = [];
  private size = 0;
  private sending: Pending<Result> | undefined;
  private count = 0;

  constructor(
    private readonly pieceSize: (index: number) => number,
    private readonly send: (piece: Uint8Array, index: number) => Pending<Result>,
  ) {}

  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const room = this.pieceSize(this.count) - this.size;
      const part = Buffer.from(bytes.subarray(at, at + room));
      this.gathered.push(part);
      this.size += part.length;
      at += part.length;
      if (part.length === room) this.flush();
    }
  }

  /** What each piece's call gave. There is always at least one piece. */
  finish(): Result[] {
    if (this.size > 0 || this.count === 0) this.flush();
    this.settle();
    return this.results;
  }

  abandon(): void {
    this.sending?.forget();
  }

  private flush(): void {
    this.settle();
    this.sending = this.send(Buffer.concat(this.gathered), this.count++);
    this.gathered = [];
    this.size = 0;
  }

  private settle(): void {
    if (this.sending) this.results.push(this.sending.wait());
    this.sending = undefined;
  }
}
