import { ValueMap } from '../keys/value-map';
import type { ClassRegistry, RecordClass } from '../record-class';
import { ERRORS, MAX_RECORD_DEPTH } from '../value-kind';
import { bufferOf, type ByteReader, damaged } from './bytes';
import { Node } from './format';
import { readMessagePack } from './message-pack';
import { buildTypedArray, defineField } from './objects';

export function readTrees(input: ByteReader, count: number, classes: ClassRegistry): unknown[] {
  const [trees, descriptions] = list(readMessagePack(input)).map(list);
  if (trees?.length !== count) throw damaged('records are missing');
  const used = list(descriptions).map((each) => classes.byDescription(Buffer.from(bytes(each))));
  return trees.map((tree) => new RecordBuilder(used).value(tree, 0));
}

function check(condition: boolean): asserts condition {
  if (!condition) throw damaged('a record is malformed');
}

function list(tree: unknown): unknown[] {
  check(Array.isArray(tree));
  return tree;
}

function bytes(tree: unknown): Buffer {
  check(tree instanceof Uint8Array);
  return bufferOf(tree);
}

function index(tree: unknown, limit: number): number {
  check(typeof tree === 'number' && Number.isInteger(tree) && tree >= 0 && tree < limit);
  return tree;
}

function text(value: unknown): string {
  check(typeof value === 'string');
  return value;
}

/** A real error, as `util.types.isNativeError` sees it, with no properties of its own. */
function blankError(prototype: object): object {
  const error = new Error();
  delete error.stack;
  return Object.setPrototypeOf(error, prototype) as object;
}

/** Setting `length` would allocate every slot. */
function lengthen(array: unknown[], length: number): void {
  if (length === 0) return;
  array[length - 1] = undefined;
  Reflect.deleteProperty(array, length - 1);
}

class RecordBuilder {
  private readonly seen: object[] = [];

  constructor(private readonly used: RecordClass[]) {}

  value(tree: unknown, depth: number): unknown {
    if (!Array.isArray(tree)) {
      const type = typeof tree;
      check(tree === null || type === 'string' || type === 'number' || type === 'boolean');
      return tree;
    }
    switch (tree[0]) {
      case Node.Undefined:
        return undefined;
      case Node.NegativeZero:
        return -0;
      case Node.BigInt: {
        const digits = text(tree[1]);
        return digits[0] === '-' ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
      }
      case Node.Utf16:
        return bytes(tree[1]).toString('utf16le');
      case Node.Reference:
        return this.seen[index(tree[1], this.seen.length)];
    }
    check(depth < MAX_RECORD_DEPTH);
    // The shell first, then the contents, which may refer back to it.
    const object = this.shell(tree[0], tree[1], depth + 1);
    this.seen.push(object);
    this.fill(object, tree[0], tree[1], depth + 1);
    for (let i = 2; i < tree.length; i += 2) {
      const label: unknown = tree[i];
      const hidden = Array.isArray(label) && label[0] === Node.NonEnumerable;
      const name = text(this.value(hidden ? label[1] : label, depth + 1));
      check(name !== 'length' || !Array.isArray(object));
      defineField(object, name, this.value(tree[i + 1], depth + 1), !hidden);
    }
    return object;
  }

  private shell(tag: unknown, contents: unknown, depth: number): object {
    switch (tag) {
      case Node.Array:
        return new Array<unknown>(list(contents).length);
      case Node.SparseArray:
        return [];

      case Node.Object:
        return contents ? {} : (Object.create(null) as object);
      case Node.Instance: {
        const recordClass = this.classOf(contents);
        const [, , baseTag, baseContents] = list(contents);
        if (baseTag === undefined) return recordClass.create();
        const base = this.shell(baseTag, baseContents, depth);
        const blank = recordClass.create(base);
        // A registry that knows nothing but the prototype may leave `base` unused.
        return recordClass.hidden
          ? blank
          : (Object.setPrototypeOf(base, Object.getPrototypeOf(blank) as object) as object);
      }
      case Node.Error:
        return blankError(ERRORS[index(contents, ERRORS.length)].prototype);
      case Node.Map:
        return new Map();
      case Node.ValueMap:
        return new ValueMap();
      case Node.Set:
        return new Set();
      case Node.Date:
        return new Date(NaN);
      case Node.RegExp: {
        const [source, flags] = list(contents);
        return new RegExp(text(this.value(source, depth)), text(flags));
      }
      case Node.Typed:
        return buildTypedArray(index(list(contents)[0], 256), bytes(list(contents)[1]));
      default:
        throw damaged('a value has an unknown type');
    }
  }

  /** Built-in methods are called directly, because a subclass may have overridden them. */
  private fill(object: object, tag: unknown, contents: unknown, depth: number): void {
    switch (tag) {
      case Node.Array: {
        const [array, trees] = [list(object), list(contents)];
        for (let i = 0; i < trees.length; i++) array[i] = this.value(trees[i], depth);
        break;
      }
      case Node.SparseArray:
        return lengthen(list(object), index(contents, 2 ** 32));
      case Node.Set:
        for (const tree of list(contents)) Set.prototype.add.call(object, this.value(tree, depth));
        break;
      case Node.Map:
      case Node.ValueMap: {
        const entries = list(contents);
        const { set } = tag === Node.Map ? Map.prototype : ValueMap.prototype;
        for (let i = 0; i < entries.length; i += 2) {
          set.call(object, this.value(entries[i], depth), this.value(entries[i + 1], depth));
        }
        break;
      }
      case Node.Date:
        check(typeof contents === 'number');
        Date.prototype.setTime.call(object, contents);
        break;
      case Node.RegExp:
        (object as RegExp).lastIndex = this.value(list(contents)[2], depth) as number;
        break;
      case Node.Instance: {
        const [, trees, baseTag, baseContents] = list(contents);
        const state: unknown[] = [];
        for (const tree of list(trees)) state.push(this.value(tree, depth));
        const { hidden, name } = this.classOf(contents);
        if (hidden) hidden.write(object, state);
        else if (state.length > 0) throw damaged(`the class ${name} lacks their private fields`);
        this.fill(object, baseTag, baseContents, depth);
      }
    }
  }

  private classOf(contents: unknown): RecordClass {
    return this.used[index(list(contents)[0], this.used.length)];
  }
}
