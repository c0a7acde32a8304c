import { expect, test } from 'vitest';
import { getJson, PATIENTLY, post, startApp } from './support';

test('while the driver is blocked: mapped stacks, a profile by source line, and cancel', async () => {
  const app = await startApp(
    [
      "import { TaskContext } from 'spark-ts';",
      'function spin(rounds: number): number {',
      '  let total = 0;',
      '  for (let i = 0; i < rounds; i++) total += Math.sin(i);',
      '  return total;',
      '}',
      'const slow = sc.range(0, 1e12, 1, 1).map(() => {',
      "  if (TaskContext.get()?.attemptNumber() === 0) throw new Error('first try');",
      '  return spin(2000);',
      '});',
      'try { slow.sum(); } catch (error) { console.log(error.code); }',
    ],
    ['--master', 'local[1,2]'],
  );
  const stage = async () => (await getJson(`${app.url}/ui/stages/0`)).view;
  await expect.poll(stage, PATIENTLY).toMatchObject({
    stage: { running: 1 },
    failures: [{ text: expect.stringMatching(/first try\n.*app\.ts:9:/) }],
  });
  await expect
    .poll(async () => (await stage()).stage.totals.inputRecords, PATIENTLY)
    .toBeGreaterThan(0);
  const profile = async () =>
    JSON.parse((await post(`${app.url}/ui/stages/0/profile?seconds=1`)).text);
  await expect
    .poll(async () => (await profile()).rows[0], PATIENTLY)
    .toMatchObject({
      place: 'app.ts:5',
      source: expect.stringContaining('Math.sin'),
    });
  await post(`${app.url}/ui/jobs/0/cancel`);
  // Not a terminal, so there is no progress bar either.
  const { stdout, stderr } = await app.outcome;
  expect(stdout).toContain('JOB_CANCELLED');
  expect(stderr).not.toMatch(/records\/s/);
});

test('it answers while the driver is busy', async () => {
  const { url } = await startApp(['void sc.range(10).async.count();', 'for (;;);']);
  const jobs = async () => (await getJson(`${url}/ui/jobs`)).view.jobs.rows;
  await expect.poll(jobs, PATIENTLY).toMatchObject([{ status: 'SUCCEEDED' }]);
});

test('tasks that each stay in one call for longer than the profile are sampled', async () => {
  const { url } = await startApp([
    'sc.range(0, 1000, 1, 1000).foreach(() => {',
    '  for (const end = Date.now() + 1500; Date.now() < end; );',
    '});',
  ]);
  const stages = async () => (await getJson(`${url}/ui/stages`)).view.rows;
  // By then V8 has optimised the loop, which hides it from a profile unless that is undone.
  await expect
    .poll(async () => (await stages())[0]?.totals.succeeded, PATIENTLY)
    .toBeGreaterThan(1);
  const { rows } = JSON.parse((await post(`${url}/ui/stages/0/profile?seconds=1`)).text);
  expect(rows.map((row) => row.place)).toContainEqual(expect.stringMatching(/^app\.ts:[23]$/));
});
