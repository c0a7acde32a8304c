import { joinColumns } from '../batch';
import type { ClassRegistry, RecordClass } from '../record-class';
import { isObject, kindOf } from '../value-kind';
import { bufferOf, type ByteWriter } from './bytes';
import { Column, MAX_COLUMN_DEPTH } from './format';
import { Identities } from './identities';
import { hasSymbolKeys, isPlainArray, isPlainTypedArray } from './objects';
import * as scalars from './scalar-columns';
import { writeTrees } from './tree-writer';

type Values = readonly unknown[];

const MAX_TUPLE_WIDTH = 16;
/** Well under the longest array that V8 allocates in one piece. */
const MAX_LIST_ELEMENTS = 2 ** 25;

/**
 * The fast path: values of one shape, written a column at a time. Every method returns false for
 * values that columns cannot keep exactly, and the batch is then written, or refused, as trees.
 * A column is `aligned` while its row n belongs to record n.
 */
export class ColumnWriter {
  private identities: Identities | undefined;

  constructor(
    private readonly out: ByteWriter,
    private readonly classes: ClassRegistry,
  ) {}

  /** Rows that are all pairs. */
  pairs(rows: Values): boolean {
    return this.isUnshared(rows, true) && this.positions(rows as Values[], 2, 0, true);
  }

  column(values: Values, depth = 0, aligned = true): boolean {
    if (this.scalars(values)) return true;
    if (depth >= MAX_COLUMN_DEPTH) return false;
    if (values.some((value) => value === undefined || value === null)) {
      this.out.byte(Column.Optional);
      scalars.writeConstants(
        this.out,
        Array.from(values, (value) => (value === undefined || value === null ? value : true)),
      );
      return this.column(
        values.filter((value) => value !== undefined && value !== null),
        depth + 1,
        false,
      );
    }
    const first = values[0];
    if (!isObject(first)) return this.mixed(values);
    if (!allInherit(values, Object.getPrototypeOf(first))) return false;
    return this.isUnshared(values, aligned) && this.objects(values as object[], depth + 1, aligned);
  }

  private isUnshared(values: Values, aligned: boolean): boolean {
    return (this.identities ??= new Identities()).add(values, aligned);
  }

  private scalars(values: Values): boolean {
    switch (typeof values[0]) {
      case 'number':
        return (
          this.attempt(Column.Int, scalars.writeInts, values) ||
          this.attempt(Column.Float, scalars.writeFloats, values)
        );
      case 'string':
        return this.attempt(Column.String, scalars.writeStrings, values);
      case 'bigint':
        return this.attempt(Column.Long, scalars.writeLongs, values);
      default:
        return this.attempt(Column.Constant, scalars.writeConstants, values);
    }
  }

  private attempt(type: number, write: typeof scalars.writeInts, values: Values): boolean {
    const start = this.out.position;
    this.out.byte(type);
    if (write(this.out, values)) return true;
    this.out.position = start;
    return false;
  }

  private mixed(values: Values): boolean {
    if (values.some((value) => /^(object|function|symbol)$/.test(typeof value))) return false;
    this.out.byte(Column.Mixed);
    writeTrees(this.out, values, this.classes);
    return true;
  }

  private objects(values: object[], depth: number, aligned: boolean): boolean {
    const kind = kindOf(values[0]);
    switch (kind.is) {
      case 'array':
        return this.arrays(values as Values[], depth, aligned);
      case 'object':
        this.out.byte(Column.Object);
        return this.fields(values, depth, aligned);
      case 'instance': {
        const recordClass = this.plainClassOf(values[0]);
        if (recordClass === undefined || kind.base) return false;
        this.out.byte(Column.Instance);
        this.out.block(recordClass.description);
        return this.fields(values, depth, aligned);
      }
      case 'typed':
        return this.typedArrays(values as Uint8Array[], kind.index);
      case 'date':
        return this.dates(values as Date[]);
      default:
        return false;
    }
  }

  private plainClassOf(instance: object): RecordClass | undefined {
    try {
      const recordClass = this.classes.byPrototype(Object.getPrototypeOf(instance) as object);
      return recordClass.hidden ? undefined : recordClass;
    } catch {
      // The tree writer meets the same error, and knows the path.
      return undefined;
    }
  }

  private arrays(arrays: Values[], depth: number, aligned: boolean): boolean {
    const width = arrays[0].length;
    // A vector is cut from one column of numbers when read, which keeps them unboxed.
    const isVector = width > 3 && arrays[0].every((element) => typeof element === 'number');
    const isTuple = width > 0 && width <= MAX_TUPLE_WIDTH && !isVector;
    if (isTuple && arrays.every((array) => array.length === width)) {
      this.out.byte(Column.Tuple);
      this.out.count(width);
      return this.positions(arrays, width, depth, aligned);
    }
    if (!arrays.every((array) => Array.isArray(array) && isPlainArray(array))) return false;
    const lengths = arrays.map((array) => array.length);
    const total = lengths.reduce((sum, length) => sum + length, 0);
    if (total > MAX_LIST_ELEMENTS) return false;
    this.out.byte(Column.List);
    scalars.writeInts(this.out, lengths);
    return this.column(arrays.length === 1 ? arrays[0] : joinColumns(arrays), depth, false);
  }

  private positions(tuples: Values[], width: number, depth: number, aligned: boolean): boolean {
    if (!tuples.every((tuple) => Array.isArray(tuple) && isPlainArray(tuple))) return false;
    for (let position = 0; position < width; position++) {
      const column = new Array<unknown>(tuples.length);
      for (let i = 0; i < tuples.length; i++) column[i] = tuples[i][position];
      if (!this.column(column, depth, aligned)) return false;
    }
    return true;
  }

  private fields(objects: object[], depth: number, aligned: boolean): boolean {
    const names = Object.getOwnPropertyNames(objects[0]);
    if (names.length === 0) return false;
    const columns = names.map(() => new Array<unknown>(objects.length));
    for (let row = 0; row < objects.length; row++) {
      const object = objects[row];
      const own = Object.getOwnPropertyNames(object);
      if (own.length !== names.length || hasSymbolKeys(object)) return false;
      for (let field = 0; field < names.length; field++) {
        if (own[field] !== names[field]) return false;
        const property = Object.getOwnPropertyDescriptor(object, names[field])!;
        if (!property.enumerable || property.writable === undefined) return false;
        columns[field][row] = property.value;
      }
    }
    this.out.count(names.length);
    scalars.writeStrings(this.out, names);
    return columns.every((column) => this.column(column, depth, aligned));
  }

  private typedArrays(arrays: Uint8Array[], type: number): boolean {
    const fits = (array: Uint8Array): boolean => array.byteLength < 2 ** 31;
    if (
      !arrays.every((array) => ArrayBuffer.isView(array) && fits(array) && isPlainTypedArray(array))
    )
      return false;
    this.out.byte(Column.Typed);
    this.out.byte(type);
    scalars.writeInts(
      this.out,
      arrays.map((array) => array.byteLength),
    );
    for (const array of arrays) this.out.raw(bufferOf(array));
    return true;
  }

  private dates(dates: Date[]): boolean {
    if (!dates.every((date) => kindOf(date).is === 'date' && !hasSymbolKeys(date))) return false;
    if (dates.some((date) => Object.getOwnPropertyNames(date).length > 0)) {
      const extras = dates.flatMap((date) => Object.values(Object.getOwnPropertyDescriptors(date)));
      // Such as a database's microseconds. They share nothing, so the other columns can stay.
      if (!extras.every(({ value }) => typeof value === 'number')) return false;
      this.out.byte(Column.Mixed);
      writeTrees(this.out, dates, this.classes);
      return true;
    }
    this.out.byte(Column.Date);
    scalars.writeFloats(
      this.out,
      dates.map((date) => date.getTime()),
    );
    return true;
  }
}

function allInherit(values: Values, prototype: unknown): boolean {
  for (let i = 0; i < values.length; i++) {
    if (!isObject(values[i]) || Object.getPrototypeOf(values[i]) !== prototype) return false;
  }
  return true;
}
