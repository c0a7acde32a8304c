import { SparkError } from '../../base/errors';
import { decodeBatch, type Batch, type ClassRegistry } from '../../records';
import { ByteReader } from '../bytes';
import { Damage, excerpt, recordTooLarge } from '../errors';
import type { OpenFile } from '../fs/open-file';
import type { NamedClass } from '../source';
import { BLOCK_HEADER_BYTES, MAX_SHARED_BLOCK, blockChecksum, readOffsets } from './layout';

/** Resolves the names in a file to the classes that the reader supplied, and to no others. */
function namedRegistry(file: OpenFile, named: readonly NamedClass[]): ClassRegistry {
  const descriptions = new Map(named);
  const { classes } = file.io;
  return {
    byPrototype: (prototype) => classes.byPrototype(prototype),
    byDescription(stored) {
      const name = Buffer.from(stored).toString();
      const description = descriptions.get(name);
      if (description) return classes.byDescription(description);
      const example = /^[\w$]{1,60}$/.test(name) ? `[${name}]` : `{ ${excerpt(name)}: TheClass }`;
      throw new SparkError(
        'CLASS_NOT_FOUND',
        `${file.name} holds instances of the class ${excerpt(name)}. Name it when reading: objectFile(path, { classes: ${example} }).`,
      );
    },
  };
}

export function* readObjects(
  file: OpenFile,
  classes: readonly NamedClass[],
  limit: number,
): Generator<Batch> {
  const offsets = readOffsets(file);
  const [start, end] = [file.start, file.end].map(
    (position) => offsets.find((offset) => offset >= position) ?? offsets[offsets.length - 1],
  );
  const registry = namedRegistry(file, classes);
  const reader = new ByteReader(file.stream(start, end), start);
  while (reader.position < end) {
    const offset = reader.position;
    const header = reader.take(BLOCK_HEADER_BYTES);
    const [length, checksum] = [header.readUInt32LE(0), header.readUInt32LE(4)];
    const fits = reader.position + length <= end;
    if (fits && length > Math.max(limit, MAX_SHARED_BLOCK)) throw recordTooLarge(file.name, limit);
    const payload = fits ? reader.take(length) : undefined;
    if (!payload || blockChecksum(payload, offset) !== checksum) {
      throw new Damage(`the checksum of the block at byte ${offset} does not match`);
    }
    yield decodeBatch(payload, registry);
  }
}
