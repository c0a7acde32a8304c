import type { ColumnMetaData, RowGroup, SchemaTree } from 'hyparquet';
import { SparkError } from '../../base/errors';
import { BATCH_RECORDS } from '../../records';
import { Damage, excerpt } from '../errors';
import type { OpenFile } from '../fs/open-file';
import { rowBuilder } from '../rows';
import { ScannedBatch, type Bounds, type Demand, type Field, type Shape } from '../scan/scan';
import { CodedReader } from './coded-reader';
import type { ColumnReader } from './column-reader';
import type { Footer } from './footer';
import { chunkOf, chunkStart, isFlat, leavesOf, pruned, type Leaf } from './leaves';
import { NumberReader } from './number-reader';
import { PAGE_CODECS } from './page-codecs';
import { PageReader } from './page-reader';
import { boundsOf, isMostlyUnsafe, isNullable } from './statistics';
import { ValueReader } from './value-reader';
import { valueMaker } from './values';
import { wideningOf } from './widening';

const MAX_KEPT_SHAPES = 100;
const shapes = new Map<string, Shape>();

/** A loop is compiled for each shape, so splits and files that are alike share one. */
function shapeOf(fields: Field[]): Shape {
  const key = JSON.stringify(fields);
  if (!shapes.has(key)) {
    if (shapes.size === MAX_KEPT_SHAPES) shapes.clear();
    shapes.set(key, { kind: 'table', fields, named: true });
  }
  return shapes.get(key)!;
}

interface Decoded {
  readonly field: Field;
  readonly reader: ColumnReader;
  readonly pages: readonly PageReader[];
  readonly isFlat: boolean;
}

/** Some fields of a file, of which those that are demanded are decoded, a row group at a time. */
export class Table {
  readonly shape: Shape;
  private readonly leaves: readonly Leaf[];
  private readonly decoded: readonly (Decoded | undefined)[];
  private readonly odd = new Uint8Array(BATCH_RECORDS);
  private readonly record: (row: number) => unknown;

  constructor(
    private readonly file: OpenFile,
    private readonly footer: Footer,
    fields: readonly SchemaTree[],
    demand: Demand,
  ) {
    this.leaves = fields.flatMap((field) => leavesOf(field));
    this.decoded = fields.map((field) => {
      const parts = demand === true || demand.get(field.element.name);
      return parts ? this.decode(pruned(field, parts)) : undefined;
    });
    this.shape = shapeOf(
      fields.map(({ element }, i) => this.decoded[i]?.field ?? { name: element.name }),
    );
    this.record = recordBuilder(this.decoded.filter((each) => each !== undefined));
  }

  /** The chunks of every field, decoded or not. Throws if the footer shows that one is unreadable. */
  checkedChunks(group: RowGroup): ColumnMetaData[] {
    const { file } = this;
    return this.leaves.map((leaf) => {
      const column = chunkOf(group, leaf);
      if (!column) throw new Damage(`a row group lacks the column ${JSON.stringify(leaf.path)}`);
      if (column.crypto_metadata) throw this.refuse(leaf, 'is encrypted. Decrypt the file first');
      if (column.file_path) {
        throw this.refuse(leaf, `lies in ${excerpt(column.file_path)}. Read that file`);
      }
      const chunk = column.meta_data!;
      if (!PAGE_CODECS[chunk.codec]) {
        throw new SparkError(
          'UNSUPPORTED_FORMAT',
          `${file.name} uses the codec ${chunk.codec}. Save it with another.`,
        );
      }
      const [start, size] = [chunkStart(chunk), Number(chunk.total_compressed_size)];
      if (!(start > 0 && size >= 0 && start + size <= file.size)) {
        throw new Damage('a column lies outside the file');
      }
      if (!chunk.type || chunk.type !== leaf.element.type) {
        throw new Damage('a column is not of the type that the schema gives it');
      }
      // Rows may be counted without a page being read.
      if (!(chunk.num_values >= group.num_rows)) throw new Damage('a column lacks some rows');
      return chunk;
    });
  }

  bounds(group: number): (Bounds | undefined)[] {
    return this.decoded.map((each) =>
      each?.isFlat ? boundsOf(this.footer, group, each.pages[0].leaf) : undefined,
    );
  }

  open(group: RowGroup): void {
    for (const each of this.decoded) {
      for (const page of each?.pages ?? []) page.open(chunkOf(group, page.leaf)!.meta_data!);
      each?.reader.restart();
    }
  }

  read(rows: number): ScannedBatch {
    const odd = this.odd.fill(0);
    const columns = this.decoded.map((each) => each?.reader.read(rows, odd));
    return new ScannedBatch(this.shape, rows, columns, odd, this.record);
  }

  private decode(node: SchemaTree): Decoded {
    const { footer } = this;
    const { name } = node.element;
    const leaves = leavesOf(node);
    const [leaf] = leaves;
    const origin = { ...footer.writer, refuse: (problem: string) => this.refuse(leaf, problem) };
    const pages = leaves.map((each) => new PageReader(this.file, each));
    const makers = leaves.map(({ element }) => valueMaker(element, origin));
    const common = { pages, isFlat: isFlat(node) };
    const widening = common.isFlat ? wideningOf(leaf.element, origin) : undefined;
    if (widening && !(widening.type === 'bigint' && isMostlyUnsafe(footer, leaf))) {
      const nullable = isNullable(footer, leaf);
      const reader = new NumberReader(pages[0], makers[0], widening, nullable);
      return { ...common, reader, field: { name, type: widening.type, nullable } };
    }
    return common.isFlat && !makers[0].mutable
      ? { ...common, reader: new CodedReader(pages[0], makers[0]), field: { name, type: 'coded' } }
      : { ...common, reader: new ValueReader(node, pages, makers), field: { name, type: 'value' } };
  }

  private refuse(leaf: Leaf, problem: string): SparkError {
    return new SparkError(
      'UNSUPPORTED_FORMAT',
      `${this.file.name}: the column ${excerpt(leaf.path[0])} ${problem}, or list only other columns in { columns }.`,
    );
  }
}

function recordBuilder(decoded: readonly Decoded[]): (row: number) => unknown {
  const build = rowBuilder(decoded.map(({ field }) => field.name));
  const readers = decoded.map(({ reader }) => reader);
  const values: unknown[] = readers.map(() => null);
  return (row) => {
    for (let i = 0; i < readers.length; i++) values[i] = readers[i].at(row);
    return build(values);
  };
}
