// A file stores a column for each leaf of its schema, and a chunk of each in every row group.
import type { ColumnChunk, ColumnMetaData, RowGroup, SchemaElement, SchemaTree } from 'hyparquet';
import type { Demand } from '../scan/scan';
import { widthOf } from './encodings';

export interface Leaf {
  readonly element: SchemaElement;
  /** The names from a field of the root down to it. */
  readonly path: readonly string[];
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

const NOTHING: Demand = new Map();

export function isRepeated(node: SchemaTree): boolean {
  return node.element.repetition_type === 'REPEATED';
}

export function definitionLevel(path: SchemaTree[]): number {
  return path.filter((node) => node.element.repetition_type !== 'REQUIRED').length;
}

export function repetitionLevel(path: SchemaTree[]): number {
  return path.filter(isRepeated).length;
}

/** Whether a field has one value, or null, for each row. */
export function isFlat(field: SchemaTree): boolean {
  return field.children.length === 0 && !isRepeated(field);
}

export function leavesOf(node: SchemaTree, parents: SchemaTree[] = []): Leaf[] {
  const nodes = [...parents, node];
  if (node.children.length > 0) return node.children.flatMap((child) => leavesOf(child, nodes));
  const [maxDefinition, maxRepetition] = [definitionLevel(nodes), repetitionLevel(nodes)];
  return [{ element: node.element, path: node.path, maxDefinition, maxRepetition }];
}

/** A struct keeps at least one member, whose levels tell where the struct is null. */
export function pruned(node: SchemaTree, demand: Demand): SchemaTree {
  const { children, element } = node;
  const isAnnotated = element.converted_type ?? element.logical_type;
  if (demand === true || children.length === 0 || isRepeated(node) || isAnnotated) return node;
  const kept = children.filter((child) => demand.has(child.element.name));
  if (kept.length === 0) {
    kept.push(children.find((child) => isFlat(child) && widthOf(child.element)) ?? children[0]);
  }
  const members = kept.map((child) => pruned(child, demand.get(child.element.name) ?? NOTHING));
  return { ...node, children: members };
}

const places = new WeakMap<RowGroup, Map<string, number>>();

/** Where a leaf's chunk is among a group's columns, or -1. */
export function placeOf(group: RowGroup, leaf: Leaf): number {
  let known = places.get(group);
  if (!known) {
    const paths = group.columns.map(({ meta_data }) => JSON.stringify(meta_data?.path_in_schema));
    places.set(group, (known = new Map(paths.map((path, i) => [path, i] as const).reverse())));
  }
  return known.get(JSON.stringify(leaf.path)) ?? -1;
}

export function chunkOf(group: RowGroup, leaf: Leaf): ColumnChunk | undefined {
  return group.columns[placeOf(group, leaf)];
}

export function chunkStart(chunk: ColumnMetaData): number {
  const { dictionary_page_offset: dictionary, data_page_offset: data } = chunk;
  return Number(dictionary && (dictionary < data || !data) ? dictionary : data);
}
