import { SparkError } from '../../base/errors';
import type { Sampling } from '../../plan/nodes';
import { preview, ValueMap } from '../../records';
import type { LoopStep } from '../../optimizer/loop';
import { notAPair } from '../misuse';
import type { Random } from '../random';

/** How many records of a key are still to come, and how many picks are still to be made of them. */
type Quota = { records: number; wanted: number };

export function sampler(
  sampling: Sampling,
  random: Random,
  partition: number,
  decode: (bytes: Uint8Array) => unknown[],
): LoopStep {
  const codeKey = `sample ${sampling.kind}`;
  const repeat = (copies: (record: unknown) => number): LoopStep => ({
    op: 'flatMap',
    codeKey,
    fn: (record) => new Array<unknown>(copies(record)).fill(record),
  });
  switch (sampling.kind) {
    case 'cell': {
      const inCell = (draw: number): boolean => draw >= sampling.from && draw < sampling.to;
      return { op: 'filter', codeKey, fn: () => inCell(random.next()) };
    }
    case 'poisson':
      return repeat(() => random.poisson(sampling.mean));
    case 'byKey': {
      const entries = decode(sampling.fractions) as [unknown, number][];
      const fractionOf = fractionFinder('sampleByKey', entries, sampling.byName);
      return repeat((record) => {
        const fraction = fractionOf(keyOf(record));
        return sampling.withReplacement
          ? random.poisson(fraction)
          : Number(random.next() < fraction);
      });
    }
    case 'exact': {
      const quotas = new ValueMap(decode(sampling.quotas[partition]) as [unknown, Quota][]);
      return repeat((record) => {
        const quota = quotas.get(keyOf(record));
        if (!quota?.records) throw inputChanged(keyOf(record));
        const copies = sampling.withReplacement
          ? random.binomial(quota.wanted, 1 / quota.records)
          : Number(random.below(quota.records) < quota.wanted);
        quota.records--;
        quota.wanted -= copies;
        return copies;
      });
    }
  }
}

/** With `byName`, the keys of `entries` are an object's field names. */
export function fractionFinder(
  operator: string,
  entries: [unknown, number][],
  byName: boolean,
): (key: unknown) => number {
  const fractions = new ValueMap(entries);
  return (key) => {
    const fraction = fractions.get(byName && Object(key) !== key ? String(key) : key);
    if (fraction !== undefined) return fraction;
    const message = `${operator} has no fraction for the key ${preview(key)}. Give one for every key.`;
    throw new SparkError('INVALID_ARGUMENT', message);
  };
}

function keyOf(record: unknown): unknown {
  return Array.isArray(record) && record.length === 2 ? record[0] : notAPair(record);
}

function inputChanged(key: unknown): SparkError {
  return new SparkError(
    'INVALID_ARGUMENT',
    `sampleByKeyExact met more records of the key ${preview(key)} than it had counted. ` +
      'Its input must be the same each time it is computed: persist it.',
  );
}
