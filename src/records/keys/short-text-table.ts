import { combine, scramble } from './mixing';

/** Twelve bytes: a marker, then a byte for each unit, or two beyond Latin-1. */
const MAX_UNITS = 11;
const MAX_WIDE_UNITS = 5;
const WIDE = 1 << 30;
const INITIAL_SLOTS = 8;

export const ABSENT = -1;
export const NOT_SHORT = -2;

function firstSlot(slots: Int32Array, low: number, middle: number, high: number): number {
  return (scramble(combine(combine(0, high), middle) ^ low) << 2) & (slots.length - 4);
}

/**
 * The fast path for words, codes and ids: short strings held inside the slots themselves.
 * A match then needs neither the stored string, two cache misses away, nor a call to compare it.
 */
export class ShortTextTable {
  /** Four entries a slot: the text in three, then its index plus one. */
  private slots = new Int32Array(4 * INITIAL_SLOTS);
  private size = 0;

  get bytes(): number {
    return this.slots.byteLength;
  }

  /** The text's index, or `NOT_SHORT`. A new text gets `newIndex`, unless that is `ABSENT`. */
  indexOf(text: string, newIndex: number): number {
    const { length } = text;
    if (length > MAX_UNITS) return NOT_SHORT;
    // The marker tells "a" from "\0a".
    let low = 1;
    let middle = 0;
    let high = 0;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 255) return this.indexOfWide(text, newIndex);
      high = (high << 8) | (middle >>> 24);
      middle = (middle << 8) | (low >>> 24);
      low = (low << 8) | unit;
    }
    return this.search(low, middle, high, newIndex);
  }

  private indexOfWide(text: string, newIndex: number): number {
    if (text.length > MAX_WIDE_UNITS) return NOT_SHORT;
    let low = 1;
    let middle = 0;
    let high = 0;
    for (let i = 0; i < text.length; i++) {
      high = (high << 16) | (middle >>> 16);
      middle = (middle << 16) | (low >>> 16);
      low = (low << 16) | text.charCodeAt(i);
    }
    return this.search(low, middle, high | WIDE, newIndex);
  }

  private search(low: number, middle: number, high: number, newIndex: number): number {
    const { slots } = this;
    let at = firstSlot(slots, low, middle, high);
    for (; slots[at + 3] !== 0; at = (at + 4) & (slots.length - 4)) {
      if (slots[at] === low && slots[at + 1] === middle && slots[at + 2] === high) {
        return slots[at + 3] - 1;
      }
    }
    if (newIndex === ABSENT) return ABSENT;
    slots[at] = low;
    slots[at + 1] = middle;
    slots[at + 2] = high;
    slots[at + 3] = newIndex + 1;
    // At most two slots in three are in use.
    if (6 * ++this.size > slots.length) this.grow();
    return newIndex;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    for (let from = 0; from < old.length; from += 4) {
      if (old[from + 3] === 0) continue;
      let at = firstSlot(slots, old[from], old[from + 1], old[from + 2]);
      while (slots[at + 3] !== 0) at = (at + 4) & (slots.length - 4);
      for (let entry = 0; entry < 4; entry++) slots[at + entry] = old[from + entry];
    }
  }
}
