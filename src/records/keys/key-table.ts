import { detach } from '../detach';
import { estimateBytes } from '../estimate';
import { DenseIntTable } from './dense-int-table';
import { keysEqual } from './equality';
import { tableHash } from './hash';
import { scramble } from './mixing';
import { ABSENT, NOT_SHORT, ShortTextTable } from './short-text-table';
import { hashText } from './text-hash';

const INITIAL_SLOTS = 8;
/** Beyond the first few, one composite key in this many is measured and stands for the others. */
const MEASURED_EVERY = 16;

/**
 * Numbers distinct keys from 0, in the order first seen. Open addressing over one typed array:
 * unlike a Map it compares by value, holds more than 2^24 keys and gives the collector no work.
 */
export class KeyTable {
  readonly keys: unknown[] = [];
  /** Two entries a slot: the key's hash, and its index plus one. At most half are in use. */
  private slots = new Int32Array(2 * INITIAL_SLOTS);
  private occupied = 0;
  private readonly shortTexts = new ShortTextTable();
  /** While true, a matching hash proves that an int32 matches, which saves a cache miss. */
  private onlyInts = true;
  /** Replaces `slots` while every key is an int32 and they lie close together. */
  private dense: DenseIntTable | undefined;
  private keyBytes = 0;
  private lastMeasured = 0;

  get size(): number {
    return this.keys.length;
  }

  /** An estimate, keys included. */
  get bytes(): number {
    const slotBytes = (this.dense?.bytes ?? this.slots.byteLength) + this.shortTexts.bytes;
    return slotBytes + 12 * this.keys.length + this.keyBytes;
  }

  /** The key's index, which equals the old size if the key is new. */
  insert(key: unknown): number {
    if (this.dense) {
      const index = this.dense.insert(key, this.keys.length);
      if (index === this.keys.length) this.keys.push(key);
      if (index >= 0) return index;
      this.leaveDense();
    }
    if (typeof key === 'string') {
      const index = this.shortTexts.indexOf(key, this.keys.length);
      if (index === this.keys.length) {
        this.keys.push(key);
        this.keyBytes += estimateBytes(key);
      }
      if (index !== NOT_SHORT) return index;
      const hash = scramble(hashText(key));
      const found = this.findText(key, hash);
      return found >= 0 ? found : this.add(key, hash, ~found);
    }
    if (this.onlyInts && typeof key === 'number' && (key | 0) === key) {
      const hash = scramble(key);
      const found = this.findInt(hash);
      return found >= 0 ? found : this.occupy(key, hash, ~found);
    }
    const hash = tableHash(key);
    const found = this.findValue(key, hash);
    return found >= 0 ? found : this.add(key, hash, ~found);
  }

  /** The key's index, or -1. */
  find(key: unknown): number {
    if (this.dense) return this.dense.find(key);
    let found: number;
    if (typeof key === 'string') {
      found = this.shortTexts.indexOf(key, ABSENT);
      if (found === NOT_SHORT) found = this.findText(key, scramble(hashText(key)));
    } else if (this.onlyInts && typeof key === 'number' && (key | 0) === key) {
      found = this.findInt(scramble(key));
    } else found = this.findValue(key, tableHash(key));
    return found >= 0 ? found : -1;
  }

  // Each search gives the index, or the complement of the free slot that ended it. They are three
  // so that each comparison sees one type of key, whatever else the executor has run.

  private findInt(hash: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    for (let at = (hash << 1) & mask; ; at = (at + 2) & mask) {
      const entry = slots[at + 1];
      if (entry === 0) return ~at;
      if (slots[at] === hash) return entry - 1;
    }
  }

  private findText(key: string, hash: number): number {
    const { slots, keys } = this;
    const mask = slots.length - 2;
    for (let at = (hash << 1) & mask; ; at = (at + 2) & mask) {
      const entry = slots[at + 1];
      if (entry === 0) return ~at;
      if (slots[at] === hash && keys[entry - 1] === key) return entry - 1;
    }
  }

  private findValue(key: unknown, hash: number): number {
    const { slots, keys } = this;
    const mask = slots.length - 2;
    for (let at = (hash << 1) & mask; ; at = (at + 2) & mask) {
      const entry = slots[at + 1];
      if (entry === 0) return ~at;
      if (slots[at] === hash && keysEqual(keys[entry - 1], key)) return entry - 1;
    }
  }

  private add(key: unknown, hash: number, at: number): number {
    this.onlyInts = false;
    const { size } = this;
    if (typeof key !== 'object' || size < MEASURED_EVERY || size % MEASURED_EVERY === 0) {
      this.lastMeasured = estimateBytes(key);
    }
    this.keyBytes += this.lastMeasured;
    return this.occupy(detach(key), hash, at);
  }

  private occupy(key: unknown, hash: number, at: number): number {
    const size = this.keys.push(key);
    this.slots[at] = hash;
    this.slots[at + 1] = size;
    if (4 * ++this.occupied > this.slots.length) this.grow();
    return size - 1;
  }

  /** Only integers have come so far, so a hash stands for each. */
  private leaveDense(): void {
    const { keys } = this;
    this.dense = undefined;
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(4 * keys.length + 4)));
    this.occupied = keys.length;
    for (let index = 0; index < keys.length; index++) {
      const hash = scramble((keys[index] as number) | 0);
      const at = ~this.findInt(hash);
      this.slots[at] = hash;
      this.slots[at + 1] = index + 1;
    }
  }

  private grow(): void {
    if (this.onlyInts && this.occupied === this.size) {
      this.dense = DenseIntTable.of(this.keys as number[]);
      if (this.dense) return void (this.slots = new Int32Array(0));
    }
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = (old[from] << 1) & mask;
      while (slots[at + 1] !== 0) at = (at + 2) & mask;
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
