import { join } from 'node:path';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { folderWith } from '../support/commands';
import { Terminal } from './shell-tmux';

const COLOUR = '\x1b[3';

test('editing: several lines, completion, pastes and wide characters', async () => {
  const terminal = new Terminal({ cwd: folderWith({ '数据/my words.txt': 'a b\nb c\n' }) });
  await terminal.shows(/Welcome to spark-ts \d[^]*master = local\[2\], app id = /);
  expect(await terminal.run(':type sc')).toBe('SparkContext');
  expect(terminal.screen('-e')).toContain(COLOUR);

  terminal.type('const lines = sc.textF\t("数\tm\t")\r');
  await terminal.shows(/"数据\/my words.txt"\)\nlines: RDD<string> = .* at <console>:1\nspark>$/);
  terminal.type('lines.map((line) => line.toU\t()).flatM\t');
  await terminal.shows(/toUpperCase\(\)\).flatMap\nflatMap +flatMapValues$/);
  terminal.press('C-c');

  await terminal.enter('function twice(n: number) {');
  await terminal.shows(/\n {5}\|$/);
  terminal.type('return n * 3');
  terminal.press('BSpace', '2', 'Enter');
  await terminal.shows(/\* 2\n {5}\|$/);
  terminal.type('}\r');
  await terminal.shows(/\{\n {5}\| {3}return n \* 2\n {5}\| \}\ntwice: \(n: number\) => number/);

  const chain = 'sc.range(4)\n  .map(twice)\n  // even\n  .sum()\n';
  terminal.paste(chain, false);
  await terminal.shows(/\.sum\(\)\nres0: number = 12\nspark>$/);
  terminal.paste(`const n = 1\nconst n = 2\n${chain}`, true);
  terminal.press('Enter');
  await terminal.shows(/\nn: number = 1\nn: number = 2\nres1: number = 12\nspark>$/);

  await terminal.enter(':paste');
  await terminal.shows(/Ctrl-D.*\nspark>$/);
  terminal.type('[1, 2]\r.length\r');
  terminal.press('C-d');
  await terminal.shows(/res2: number = 2\nspark>$/);

  terminal.type(`'${'宽'.repeat(50)}'.length`);
  await terminal.shows(/\n宽{5}'.length$/);
  expect(terminal.cursorColumn()).toBe(18);
  terminal.press('Home', 'Right', 'DC', 'Enter');
  await terminal.shows(/res3: number = 49\nspark>$/);

  const table = await terminal.run(
    "sc.parallelize([{ 城市: '北京', n: 1 }, { 城市: 'Oslo', n: 22 }]).show()",
  );
  const rows = table.split('\n').filter((row) => /^[^\w\s]/.test(row));
  expect(table).toContain('北京');
  expect(new Set(rows.map((row) => stringWidth(row))).size).toBe(1);

  terminal.type("setTimeout(() => { throw new Error('late') }, 200); void 0\r");
  terminal.type('half typed');
  await terminal.shows(/\nUncaught Error: late\n[^]*spark> half typed$/);
  terminal.press('C-u', 'C-d');
  await terminal.shows(/status 0$/);
});

test('history lasts across runs and can be searched, and NO_COLOR is obeyed', async () => {
  const env = { SPARK_SHELL_HISTORY: join(folderWith(), 'history'), NO_COLOR: '1' };
  const first = new Terminal({ env });
  for (const entry of ["'needle'.length", 'Math.max(1, 2)', '3 + 4']) await first.run(entry);
  expect(first.screen('-e')).not.toContain('\x1b[');
  await first.enter(':quit');
  await first.shows(/status 0$/);

  const second = new Terminal({ env });
  await second.shows(/spark>$/);
  second.press('Up', 'Up');
  await second.shows(/spark> 3 \+ 4$/);
  second.press('C-u', 'M', 'Up');
  await second.shows(/spark> Math.max\(1, 2\)$/);
  second.press('C-u', 'C-r', 'e', 'e', 'd');
  await second.shows(/spark> 'needle'.length\nsearch history: eed$/);
  second.press('Enter');
  await second.shows(/\nres0: number = 6\nspark>$/);
});

test('Ctrl-C ends a job, a loop or a wait, and keeps the variables and the cache', async () => {
  const terminal = new Terminal();
  await terminal.run('const computed = sc.longAccumulator(), kept = 1');
  await terminal.run('const cached = sc.range(4).map((n) => (computed.add(1), n)).cache()');
  await terminal.run('cached.count()');
  const spin = "console.log('RUN' + 'NING'); for (;;);";
  const stuck = [
    `const kept = cached.map(() => { ${spin} }).count()`,
    `const kept = await cached.map(() => { ${spin} }).async.count()`,
    `const kept = 2; ${spin}`,
    `const kept = await (async () => { await new Promise((go) => setTimeout(go, 1)); ${spin} })()`,
    "const kept = await new Promise((go) => { Object.assign(globalThis, { go }); console.log('RUN' + 'NING') })",
  ];
  for (const entry of stuck) {
    await terminal.enter(entry);
    await terminal.shows(/RUNNING/);
    terminal.press('C-c');
    await terminal.shows(/(cancelled|Interrupted)[^]*\nspark>$/);
  }
  // The interrupted entry must not go on when its promise settles after all.
  expect(await terminal.run('(globalThis as any).go(99)')).toBe('');
  expect(await terminal.run('[kept, cached.count(), computed.value]')).toMatch(/= \[ 1, 4, 4 \]$/);
});

test('a terminal that cannot be drawn on gets plain prompts', async () => {
  const terminal = new Terminal({ env: { TERM: 'dumb' } });
  await terminal.shows(/spark>$/);
  terminal.type('1 +\r');
  await terminal.shows(/\n {5}\|$/);
  terminal.type('2\r');
  await terminal.shows(/\nres0: number = 3\nspark>$/);
});
