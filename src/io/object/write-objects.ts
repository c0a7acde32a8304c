import {
  encodeBatch,
  recordsOf,
  type Batch,
  type ClassRegistry,
  type RecordClass,
} from '../../records';
import type { ByteSink } from '../bytes';
import { notWritable } from '../errors';
import type { RecordWriter } from '../output';
import type { NamedClass } from '../source';
import {
  BLOCK_HEADER_BYTES,
  HEADER,
  MAX_SHARED_BLOCK,
  blockChecksum,
  encodeFooter,
} from './layout';

/** The least distance between blocks that the index lists. */
const INDEX_STEP = 16 * 1024;

/** A description can hold code. The file gets only a name, so reading it runs none. */
class NamingRegistry implements ClassRegistry {
  readonly named: NamedClass[] = [];
  /** A name that two classes have. */
  clash: string | undefined;
  private readonly known = new Map<object, RecordClass>();

  constructor(private readonly classes: ClassRegistry) {}

  byPrototype(prototype: object): RecordClass {
    let stored = this.known.get(prototype);
    if (!stored) {
      const real = this.classes.byPrototype(prototype);
      let { name } = real;
      if (this.named.some(([taken]) => taken === name)) {
        this.clash = name;
        name += `#${this.named.length}`;
      }
      this.named.push([name, real.description]);
      const description = Buffer.from(name);
      stored = { name, description, create: () => real.create(), hidden: real.hidden };
      this.known.set(prototype, stored);
    }
    return stored;
  }

  byDescription(description: Uint8Array): RecordClass {
    return this.classes.byDescription(description);
  }
}

export function objectWriter(sink: ByteSink, classes: ClassRegistry, byName = false): RecordWriter {
  const registry = new NamingRegistry(classes);
  const offsets: number[] = [];
  const header = Buffer.alloc(BLOCK_HEADER_BYTES);
  let offset = HEADER.length;
  sink.write(HEADER);

  function write(batch: Batch): void {
    if (batch.length === 0) return;
    const payload = encodeBatch(batch, registry);
    if (byName && registry.clash !== undefined) {
      const problem = `two classes are named '${registry.clash}', and the file keeps only names.`;
      throw notWritable('saveAsObjectFile', `${problem} Rename one.`);
    }
    if (payload.length > MAX_SHARED_BLOCK && batch.length > 1) {
      const records = recordsOf(batch);
      const step = Math.ceil(records.length / Math.ceil((2 * payload.length) / MAX_SHARED_BLOCK));
      for (let i = 0; i < records.length; i += step) write(records.slice(i, i + step));
      return;
    }
    if (offset - (offsets.at(-1) ?? -Infinity) >= INDEX_STEP) offsets.push(offset);
    header.writeUInt32LE(payload.length, 0);
    header.writeUInt32LE(blockChecksum(payload, offset), 4);
    sink.write(header);
    sink.write(payload);
    offset += header.length + payload.length;
  }

  return {
    write,
    finish() {
      sink.write(encodeFooter([...offsets, offset]));
      return byName ? {} : { classes: registry.named };
    },
  };
}
