import { gzipSync } from 'node:zlib';
import { Dice } from '../dice';
import { type Field, literal, objectOf, optional, type Value } from '../types';
import { csv, lines } from './delimited';
import type { Encoded, Reading } from './format';
import { json } from './json';
import { parquet } from './parquet';
import { makeTable } from './table';

export interface Dataset {
  /** By their paths below the data folder. */
  readonly files: Record<string, Buffer>;
  /** Draws an expression for an RDD of these files, with the type of its records. */
  source(dice: Dice): Value;
}

const FOLDERS = [
  'year=2023/town=Oslo',
  'year=2024/town=a%2Fb',
  'year=2024/town=__HIVE_DEFAULT_PARTITION__',
];
const FOLDER_FIELDS: Field[] = [
  { name: 'year', type: { kind: 'number', samples: [2023, 2024] } },
  { name: 'town', type: optional({ kind: 'text', samples: ['Oslo', 'a/b'] }) },
];

export function makeDataset(seed: number): Dataset {
  const dice = new Dice(~seed);
  const table = makeTable(dice);
  const format = [lines, csv, json, parquet][seed % 4];
  const encoded = format(dice, table);
  const hasFolders = format !== lines && dice.chance(0.2);
  const isZipped = format !== parquet && dice.chance(0.05);
  const count = hasFolders ? FOLDERS.length : dice.pick([1, 1, 1, 2]);
  const files: Dataset['files'] = {};
  for (let i = 0; i < count; i++) {
    const [start, end] = [i, i + 1].map((edge) => Math.floor((edge * table.length) / count));
    const bytes = encoded.file(start, end);
    const path = `${seed}/${hasFolders ? `${FOLDERS[i]}/` : ''}rows-${i}.${encoded.extension}`;
    files[isZipped ? `${path}.gz` : path] = isZipped ? gzipSync(bytes) : bytes;
  }
  return { files, source: (dice) => source(dice, encoded, `data + '/${seed}'`, hasFolders) };
}

function source(dice: Dice, encoded: Encoded, path: string, hasFolders: boolean): Value {
  const reading = encoded.reading(dice);
  const isText = reading.method === 'textFile';
  const partitions = dice.pick([1, 1, 1, 2, 2, 3]);
  const options = [...reading.options, `minPartitions: ${partitions}`];
  if (hasFolders && isText) options.push('recursive: true');
  const code = `sc.${reading.method}(${path}, { ${options.join(', ')} })`;
  if (isText && dice.chance(0.1)) {
    // Strings in memory can hold what no file can.
    const more = dice.chance(0.3) ? `.concat(${literal('\ud800 a,\n1')})` : '';
    return { code: `sc.parallelize(${code}.collect()${more}, ${partitions})`, type: reading.type };
  }
  return { code, type: hasFolders ? withFolderFields(reading) : reading.type };
}

function withFolderFields({ type }: Reading): Reading['type'] {
  if (type.kind !== 'object') return type;
  return optional(objectOf([...type.fields, ...FOLDER_FIELDS]), type.optional === true);
}
