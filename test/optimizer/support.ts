import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SparkContext } from 'spark-ts';
import { vi } from 'vitest';
import type { StatusEvent } from '../../src/ui/status/events';

export interface Sale {
  id: number;
  city: string;
  amount: number;
  note: string;
}

/** As text, enough to pass spark.optimizer.minInputSize. */
export const SALES: Sale[] = Array.from({ length: 8000 }, (_, id) => ({
  id,
  city: ['Oslo', 'Lima', 'Pune'][id % 3],
  amount: id % 50,
  note: `note ${Math.sin(id)} ${Math.cos(id)}`,
}));

export function salesFiles(): Record<string, string> {
  const lines = SALES.map((sale) => `${Object.values(sale).join()}\n`).join('');
  return {
    'sales.txt': lines,
    'sales.csv': `id,city,amount,note\n${lines}`,
    'sales.jsonl': SALES.map((sale) => `${JSON.stringify(sale)}\n`).join(''),
  };
}

/** What `explain` prints. */
export function explained(rdd: { explain(action?: 'count'): void }, action?: 'count'): string {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  try {
    rdd.explain(action);
    return log.mock.calls.map(([, text]) => text).join('\n');
  } finally {
    log.mockRestore();
  }
}

export function inputBytesOf(sc: SparkContext, work: () => unknown): number {
  let bytes = 0;
  const listener: Parameters<SparkContext['addSparkListener']>[0] = {
    onTaskEnd: ({ taskMetrics }) => void (bytes += taskMetrics!.inputMetrics.bytesRead),
  };
  sc.addSparkListener(listener);
  work();
  sc.removeSparkListener(listener);
  return bytes;
}

export const loggingTo = (folder: string): Record<string, string> => ({
  'spark.eventLog.enabled': 'true',
  'spark.eventLog.dir': folder,
});

/** What the tasks of an app that has ended said of their loops, by stage. */
export function loopsLoggedIn(folder: string): Extract<StatusEvent, { type: 'loopReported' }>[] {
  return readFileSync(join(folder, readdirSync(folder)[0]), 'utf8')
    .trim()
    .split('\n')
    .map((line): StatusEvent => JSON.parse(line))
    .filter((event) => event.type === 'loopReported')
    .sort((a, b) => a.stageId - b.stageId);
}
