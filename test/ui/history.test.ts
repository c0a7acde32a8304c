import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Settings } from '../../src/config';
import { replay } from '../../src/ui/history/replay';
import { StatusStore } from '../../src/ui/status/store';
import { folderWith, projectRoot, sparkSubmit } from '../support/commands';
import { getJson, PATIENTLY, post, startApp, submitWithUi } from './support';

const FIXTURE = join(projectRoot, 'test/fixtures/event-log-v1.jsonl');

async function replayed(text: string): Promise<StatusStore> {
  const store = new StatusStore(new Settings([]));
  await replay(join(folderWith({ log: text }), 'log'), store);
  return store;
}

test('the history of a killed app is what its UI showed', async () => {
  const app = await startApp(
    [
      'sc.range(100).keyBy((x) => x % 3).groupByKey().cache().count();',
      "try { sc.range(1).foreach(() => { throw new Error('bad'); }); } catch {}",
      'sc.range(1e15).filter((x) => x < 0).count();',
    ],
    ['--conf', 'spark.eventLog.enabled=true'],
  );
  const [{ id }] = await getJson(`${app.url}/api/v1/applications`);
  const file = join(app.folder, 'spark-events', `${id}.jsonl`);
  await expect.poll(() => readFileSync(file, 'utf8'), PATIENTLY).toContain('count at app.ts:4');
  const routes = ['jobs/0', 'jobs/1', 'stages/0', 'stages/2', 'storage/rdd', 'environment'];
  const read = (url: string) =>
    Promise.all(routes.map((route) => getJson(`${url}/api/v1/applications/${id}/${route}`)));
  const live = await read(app.url);
  app.child.kill('SIGKILL');
  await app.outcome;
  expect(readdirSync(join(app.folder, 'spark-events'))).toHaveLength(1);

  const { url } = await submitWithUi(['--history', file]);
  expect(await read(url)).toEqual(live);
  expect(JSON.stringify(live)).toMatch(/Error: bad\\n.*app\.ts:3:/);
  expect(await getJson(`${url}/ui/jobs/2`)).toMatchObject({
    app: { state: 'cutOff', canCancel: false },
    view: { job: { status: 'UNKNOWN', numActiveTasks: 0 } },
  });
  expect((await post(`${url}/ui/jobs/2/cancel`)).status).toBe(403);
});

test('a log of version 1 can be read', async () => {
  const store = await replayed(readFileSync(FIXTURE, 'utf8'));
  expect(store.ended?.cutOff).toBe(false);
  expect([...store.jobs.values()].map((job) => job.status)).toEqual(['SUCCEEDED', 'FAILED']);
  expect(store.stages.get(0)?.[0].totals).toMatchObject({ succeeded: 2, inputRecords: 10 });
  expect(store.stages.get(3)?.[0].tasks[0].stack).toContain('app.ts:5');
});

test('a log can be read wherever it is cut off', async () => {
  const text = readFileSync(FIXTURE, 'utf8');
  for (let end = text.indexOf('environmentDescribed'); end < text.length - 2; end += 199) {
    const store = await replayed(text.slice(0, end));
    expect(store.ended?.cutOff).toBe(true);
    expect(store.activeJobs.size + store.activeStages.size + store.runningTasks.size).toBe(0);
  }
});

test.each([
  ['', 'holds no application'],
  ['{"Event":"SparkListenerLogStart"}\n', 'is not a spark-ts event log'],
  ['{"format":"spark-ts-event-log","version":2}\n', 'has version 2'],
])('%j is refused', async (text, problem) => {
  await expect(replayed(text)).rejects.toThrow(problem);
});

test('--history refuses a folder in one line', async () => {
  const { status, stderr } = await sparkSubmit(['--history', folderWith()]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^.*is a folder.*\n$/);
});
