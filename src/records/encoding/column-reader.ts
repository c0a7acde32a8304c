import { buildTuples } from '../batch';
import type { ClassRegistry } from '../record-class';
import { type ByteReader, damaged } from './bytes';
import { Column, MAX_COLUMN_DEPTH } from './format';
import { buildObjects, buildTypedArray } from './objects';
import * as scalars from './scalar-columns';
import { readTrees } from './tree-reader';

export class ColumnReader {
  constructor(
    private readonly input: ByteReader,
    private readonly classes: ClassRegistry,
  ) {}

  column(count: number, depth = 0): unknown[] {
    const { input } = this;
    if (depth > MAX_COLUMN_DEPTH) throw damaged('columns nest too deeply');
    switch (input.byte()) {
      case Column.Int:
        return scalars.readInts(input, count);
      case Column.Float:
        return scalars.readFloats(input, count);
      case Column.String:
        return scalars.readStrings(input, count);
      case Column.Constant:
        return scalars.readConstants(input, count);
      case Column.Long:
        return scalars.readLongs(input, count);
      case Column.Optional:
        return this.optionals(count, depth + 1);
      case Column.Tuple:
        return buildTuples(this.columns(input.count(), count, depth + 1));
      case Column.List:
        return this.lists(count, depth + 1);
      case Column.Object:
        return this.objects(count, depth + 1);
      case Column.Instance: {
        const recordClass = this.classes.byDescription(Buffer.from(input.block()));
        return this.objects(count, depth + 1, () => recordClass.create());
      }
      case Column.Typed: {
        const type = input.byte();
        const lengths = scalars.readLengths(input, count).each;
        return lengths.map((length) => buildTypedArray(type, input.raw(length)));
      }
      case Column.Date:
        return scalars.readFloats(input, count).map((time) => new Date(time));
      case Column.Mixed:
        return readTrees(input, count, this.classes);
      default:
        throw damaged('a column has an unknown type');
    }
  }

  private columns(width: number, count: number, depth: number): unknown[][] {
    if (width === 0) throw damaged('a record has no columns');
    const columns: unknown[][] = [];
    while (columns.length < width) columns.push(this.column(count, depth));
    return columns;
  }

  private optionals(count: number, depth: number): unknown[] {
    const values = scalars.readConstants(this.input, count);
    const present = this.column(values.filter((value) => value === true).length, depth);
    for (let i = 0, next = 0; i < count; i++) if (values[i] === true) values[i] = present[next++];
    return values;
  }

  private lists(count: number, depth: number): unknown[] {
    const { each, total } = scalars.readLengths(this.input, count);
    const elements = this.column(total, depth);
    const lists = new Array<unknown>(count);
    for (let i = 0, at = 0; i < count; i++) lists[i] = elements.slice(at, (at += each[i]));
    return lists;
  }

  private objects(count: number, depth: number, create?: () => object): unknown[] {
    const names = scalars.readStrings(this.input, this.input.count());
    return buildObjects(names, this.columns(names.length, count, depth), create);
  }
}
