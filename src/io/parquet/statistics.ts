// What a footer's statistics say about a flat column, where they can be trusted.
import type { Statistics } from 'hyparquet/src/types.js';
import type { Bounds } from '../scan/scan';
import { Stored, widthOf } from './encodings';
import type { Extremes, Footer } from './footer';
import { chunkOf, placeOf, type Leaf } from './leaves';
import { annotationOf, isText } from './values';
import { wideningOf } from './widening';

/** It has taken a categorical column's extremes in the order of the categories. */
const WRONG_FOR_ALL = /^fastparquet/;
/** These compared bytes and unsigned integers as signed, or decimals' bytes as unsigned. */
const WRONG_UNLESS_SIGNED = /^parquet-mr version 1\.\d\.|^parquet-cpp(-arrow)? version [0-3]\./;

function statisticsOf({ metadata }: Footer, leaf: Leaf): (Statistics | undefined)[] {
  const groups = metadata.row_groups.filter((group) => group.num_rows > 0);
  return groups.map((group) => chunkOf(group, leaf)?.meta_data?.statistics);
}

function mayHaveNulls(leaf: Leaf, statistics: Statistics | undefined): boolean {
  return leaf.maxDefinition > 0 && statistics?.null_count !== 0n;
}

export function isNullable(footer: Footer, leaf: Leaf): boolean {
  return statisticsOf(footer, leaf).some((statistics) => mayHaveNulls(leaf, statistics));
}

/** Whether most row groups' integers range mostly over what a number cannot hold, as hashes do. */
export function isMostlyUnsafe(footer: Footer, leaf: Leaf): boolean {
  const all = statisticsOf(footer, leaf);
  const unsafe = all.filter((statistics) => {
    const low = Number(statistics?.min_value ?? statistics?.min);
    const high = Number(statistics?.max_value ?? statistics?.max);
    const safe = Math.min(high, 2 ** 53) - Math.max(low, -(2 ** 53));
    return safe < (high - low) / 2;
  });
  return unsafe.length > all.length / 2;
}

export function boundsOf(footer: Footer, group: number, leaf: Leaf): Bounds | undefined {
  const { row_groups: groups, created_by: writer = '' } = footer.metadata;
  const { element } = leaf;
  const type = element.type!;
  const place = placeOf(groups[group], leaf);
  const statistics = groups[group].columns[place].meta_data!.statistics;
  const extremes = statistics && footer.extremes(group, place);
  if (!extremes || type === 'INT96' || WRONG_FOR_ALL.test(writer)) return undefined;
  const isSigned = !type.endsWith('BYTE_ARRAY') && !annotationOf(element)?.startsWith('UINT');
  if (!isSigned && (!extremes.inTypeOrder || WRONG_UNLESS_SIGNED.test(writer))) return undefined;
  const isFloat = type === 'FLOAT' || type === 'DOUBLE';
  const range = isText(element)
    ? textRange(extremes, statistics.is_max_value_exact !== false)
    : numberRange(extremes, footer, leaf);
  // This also refuses NaN.
  if (!range || !(range[0] <= range[1])) return undefined;
  const [low, high] = range;
  const others = [...(mayHaveNulls(leaf, statistics) ? [null] : []), ...(isFloat ? [NaN] : [])];
  // Writers take either zero for both.
  return { low: isFloat && low === 0 ? -0 : low, high: high === 0 ? 0 : high, others };
}

/** A greatest value that was cut short should have been raised. No text has the byte added here. */
function textRange({ least, greatest }: Extremes, isExact: boolean): string[] {
  const [low, high] = [least, greatest].map((bytes) => Buffer.from(bytes).toString('latin1'));
  return [low, isExact ? high : `${high}\xff`];
}

function numberRange({ least, greatest }: Extremes, footer: Footer, { element }: Leaf) {
  const widening = wideningOf(element, footer.writer);
  if (!widening) return undefined;
  return [least, greatest].map((bytes) => {
    if (bytes.length === 0 || bytes.length !== (widthOf(element) || bytes.length)) return NaN;
    const number = new Float64Array(1);
    widening.widen(new Stored(Buffer.from(bytes), 1, bytes.length), 0, number);
    return number[0];
  });
}
