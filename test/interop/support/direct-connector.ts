// A connector's context, for calling it without a job.
import { createRequire } from 'node:module';
import { onTestFinished } from 'vitest';
import { Settings } from '../../../src/config';
import type { ConnectorContext } from '../../../src/connectors/connector';

/** `driver` names an npm package. What the context keeps is closed after the test. */
export function directContext(driver: string): ConnectorContext {
  const kept = new Map<string, Promise<unknown>>();
  return {
    settings: new Settings([]),
    signal: new AbortController().signal,
    driver: () => createRequire(__filename)(driver),
    keep(key, create, close) {
      if (!kept.has(key)) {
        const made = Promise.resolve(create());
        kept.set(key, made);
        onTestFinished(async () => void (await made.then(close)));
      }
      return kept.get(key) as never;
    },
  };
}

export async function allOf(batches: AsyncIterable<unknown[]>): Promise<Record<string, unknown>[]> {
  const records: unknown[] = [];
  for await (const batch of batches) records.push(...batch);
  return records as Record<string, unknown>[];
}

export function only(fields: readonly string[], records: readonly object[]): object[] {
  return records.map((record) =>
    Object.fromEntries(Object.entries(record).filter(([name]) => fields.includes(name))),
  );
}
