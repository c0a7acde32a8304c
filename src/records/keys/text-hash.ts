import { combine } from './mixing';

/** From this length on, copying a string out and reading the copy beats `charCodeAt`. */
const MIN_COPIED_UNITS = 32;
const CHUNK_UNITS = 4096;

const units = new Uint16Array(CHUNK_UNITS);
const bytes = Buffer.from(units.buffer);

/** Puts the text's next units in `units`, and says how many. */
function copyChunk(text: string, from: number): number {
  return bytes.write(from === 0 ? text : text.slice(from), 0, 'utf16le') >> 1;
}

/** Java's `String.hashCode`. */
export function javaTextHash(text: string): number {
  let hash = 0;
  if (text.length < MIN_COPIED_UNITS) {
    for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
    return hash;
  }
  for (let from = 0; from < text.length; from += CHUNK_UNITS) {
    const count = copyChunk(text, from);
    for (let i = 0; i < count; i++) hash = (Math.imul(hash, 31) + units[i]) | 0;
  }
  return hash;
}

/** A hash with no more collisions than chance gives. */
export function hashText(text: string): number {
  let hash = Math.imul(text.length, 0x9e3779b1);
  if (text.length < MIN_COPIED_UNITS) {
    for (let i = 0; i < text.length; i++) hash = combine(hash, text.charCodeAt(i));
    return hash;
  }
  for (let from = 0; from < text.length; from += CHUNK_UNITS) {
    const count = copyChunk(text, from);
    for (let i = 0; i < count; i++) hash = combine(hash, units[i]);
  }
  return hash;
}
