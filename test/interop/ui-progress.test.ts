import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/commands';
import { PATIENTLY } from '../ui/support';
import { Terminal } from './shell-tmux';

const BAR = /^Stage 0 \[[=> ]+\] \(0 \+ \d\) \/ \d {2}[\d,]+ records\/s .*$/m;
const ENDLESS = 'sc.range(0, 1e15, 1, 2).filter((x) => x < 0)';

function submit(...lines: string[]): { terminal: Terminal; folder: string } {
  const head = "import { SparkContext } from 'spark-ts'; const sc = new SparkContext();";
  const folder = folderWith({ 'app.ts': [head, ...lines].join('\n') });
  return { terminal: new Terminal({ cwd: folder, app: 'app.ts' }), folder };
}

test('lines that the driver and a task print stay whole, even those written in parts', async () => {
  const { terminal, folder } = submit(
    "import { existsSync } from 'node:fs';",
    'const pause = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);',
    'function speak(who: string, to: NodeJS.WriteStream) {',
    '  for (let i = 0; i < 50; i++) { to.write(who); pause(); to.write(` ${i}\\n`); }',
    '}',
    'const until = (file: string) => { while (!existsSync(file)) pause(); };',
    'const job = sc.range(0, 1, 1, 1).async.foreach(() => {',
    "  until('task'); speak('task', process.stdout); speak('warning', process.stderr);",
    '});',
    "until('driver'); speak('driver', process.stdout);",
    'await job;',
  );
  await terminal.shows(BAR);
  writeFileSync(join(folder, 'driver'), '');
  expect(await terminal.shows(/driver 49/)).toMatch(BAR);
  writeFileSync(join(folder, 'task'), '');
  await terminal.shows(/status 0/);
  const lines = ['driver', 'task', 'warning'].flatMap((who) =>
    Array.from({ length: 50 }, (_, i) => `${who} ${i}`),
  );
  expect(terminal.screen('-S', '-').split('\n')).toEqual([...lines, 'status 0']);
  expect(terminal.scrollsDownTo()).toBe(39);
});

test('it follows a resize, and a driver that is killed leaves the terminal as it was', async () => {
  const { terminal } = submit('console.log(`pid ${process.pid}`);', `${ENDLESS}.count();`);
  const [, pid] = /pid (\d+)/.exec(await terminal.shows(BAR))!;
  terminal.resize(80, 50);
  await expect.poll(() => terminal.scrollsDownTo(), PATIENTLY).toBe(48);
  expect(terminal.screen().match(/Stage 0/g)).toHaveLength(1);
  process.kill(Number(pid), 'SIGKILL');
  await expect.poll(() => terminal.scrollsDownTo(), PATIENTLY).toBe(49);
  expect(terminal.screen()).not.toContain('Stage 0');
});

test('the shell names the UI, and its bar moves until Ctrl-C', async () => {
  const terminal = new Terminal();
  await terminal.shows(/Web UI available at http:\/\/127\.0\.0\.1:\d+/);
  await terminal.enter(`${ENDLESS}.count()`);
  const first = await terminal.shows(/ [1-9][\d,]* records\/s/);
  await expect.poll(() => terminal.screen(), PATIENTLY).not.toBe(first);
  terminal.press('C-c');
  expect(await terminal.shows(/\nspark>$/)).not.toContain('records/s');

  await terminal.enter(`void ${ENDLESS}.async.count()`);
  await terminal.shows(/records\/s/);
  terminal.type('6 * 7');
  terminal.press('Enter');
  await terminal.shows(/^spark> 6 \* 7\n.*42\nspark>\n+Stage 1 /m);
});
