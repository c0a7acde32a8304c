import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { TestWorkspace } from './support';

const HEAP_MB = 48;
const POOL_BYTES = 16 * 2 ** 20;
/** Of a megabyte each. */
const BATCHES = 100;

test.each([
  'sort',
  'group',
  'collect',
  'first',
  'join with one huge key',
  'keys cut from large strings',
])('%s stays inside a heap half the size of its data', (job) => {
  const { scratchDir } = new TestWorkspace(0);
  const flags = [`--max-old-space-size=${HEAP_MB}`, '--import', 'tsx'];
  const script = [join(__dirname, 'small-heap.ts'), job, scratchDir, POOL_BYTES, BATCHES];
  const output = execFileSync(process.execPath, [...flags, ...script.map(String)]);
  expect(Number(output)).toBe(BATCHES * 1024);
});
