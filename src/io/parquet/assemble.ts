// Rebuilds nested values from their leaf columns, one row at a time. An entry's definition level
// counts the optional and repeated fields on its path that are present, and its repetition level
// says which list it continues.
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { rowBuilder } from '../rows';
import type { ColumnCursor } from './column-cursor';
import { definitionLevel, isRepeated, repetitionLevel } from './leaves';

type Read = () => unknown;

/** Reads a field of the schema's root. */
export function fieldReader(top: SchemaTree, open: (leaf: SchemaElement) => ColumnCursor): Read {
  const cursors: ColumnCursor[] = [];

  /** `content` reads the field where it is present, given the path to it. */
  function field(parents: SchemaTree[], node: SchemaTree, content = contentOf): Read {
    const path = [...parents, node];
    const firstLeaf = cursors.length;
    const read = content(path);
    const repetition = node.element.repetition_type;
    if (repetition === 'REQUIRED') return read;
    const leaves = cursors.slice(firstLeaf);
    const [first] = leaves;
    const level = definitionLevel(path);
    const skip = (): void => leaves.forEach((leaf) => leaf.skip());
    if (repetition !== 'REPEATED')
      return () => (first.definition() >= level ? read() : (skip(), null));
    const depth = repetitionLevel(path);
    return () => {
      const items: unknown[] = [];
      if (first.definition() < level) skip();
      else {
        do items.push(read());
        while (first.repetition() === depth);
      }
      return items;
    };
  }

  function contentOf(path: SchemaTree[]): Read {
    const node = path[path.length - 1];
    const { children, element } = node;
    if (children.length === 0) {
      const cursor = open(element);
      cursors.push(cursor);
      return () => cursor.take();
    }
    const annotation = element.converted_type ?? element.logical_type?.type;
    const [group] = children;
    const collection = children.length === 1 && isRepeated(group);
    if (collection && annotation === 'LIST') {
      if (isOwnElement(node, group)) return field(path, group);
      return field(path, group, (inside) => field(inside, group.children[0]));
    }
    if (collection && annotation?.startsWith('MAP') && group.children.length > 0) {
      const entries = field(path, group, (inside) => {
        const [key, value] = group.children.map((child) => field(inside, child));
        return () => [key(), value ? value() : null];
      });
      return () => new Map(entries() as [unknown, unknown][]);
    }
    return struct(path, children);
  }

  function struct(path: SchemaTree[], children: SchemaTree[]): Read {
    const reads = children.map((child) => field(path, child));
    const build = rowBuilder(children.map((child) => child.element.name));
    const values: unknown[] = reads.map(() => null);
    return () => {
      for (let i = 0; i < reads.length; i++) values[i] = reads[i]();
      return build(values);
    };
  }

  return field([], top);
}

/** Older writers make the repeated field the list's element, rather than a wrapper for it. */
function isOwnElement(list: SchemaTree, group: SchemaTree): boolean {
  if (group.children.length !== 1 || isRepeated(group.children[0])) return true;
  return ['array', `${list.element.name}_tuple`].includes(group.element.name);
}
