import { copyFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openString } from '../../repl/terminal/highlight';
import { History } from '../../repl/terminal/history';
import { TextBuffer } from '../../repl/terminal/text-buffer';
import { folderWith, projectRoot } from '../support/commands';

test('a history of version 1 is read and added to', () => {
  const file = join(folderWith(), 'history');
  copyFileSync(join(projectRoot, 'test/fixtures/shell/history-v1.txt'), file);
  new History(file).add('1 + 1');
  expect(new History(file).entries).toEqual([
    'sc.range(10).count()',
    'function twice(n: number) {\n  return n * 2;\n}',
    "'你好'",
    '1 + 1',
  ]);
});

test('the history file is private and bounded, and leaves out entries after a space', () => {
  const file = join(folderWith(), 'history');
  const history = new History(file);
  for (let n = 0; n < 2500; n++) history.add(String(n));
  history.add(' const password = "secret"');
  expect(new History(file).entries.at(-1)).toBe('2499');
  expect(readFileSync(file, 'utf8').split('\n')).toHaveLength(1002);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('a file that is not a history is left alone', () => {
  const folder = folderWith({ other: 'precious\n' });
  for (const file of [join(folder, 'other'), join(folder, 'no/such/folder'), folder]) {
    const history = new History(file);
    history.add('1');
    expect(history.entries).toEqual(['1']);
  }
  expect(readFileSync(join(folder, 'other'), 'utf8')).toBe('precious\n');
});

test('the cursor steps over whole characters, and keeps its column across wide ones', () => {
  const buffer = new TextBuffer();
  buffer.set('a👩‍👩‍👧e\u0301');
  expect([buffer.cutTo(buffer.left()), buffer.cutTo(buffer.left())]).toEqual(['e\u0301', '👩‍👩‍👧']);
  buffer.set('你好世界\nabcd');
  expect([buffer.lineAway(-1), buffer.lineAway(1)]).toEqual([2, undefined]);
});

test.each([
  ["sc.textFile('da", "'da"],
  ['f("a", "b\\"', '"b\\"'],
  ["f('done')", undefined],
  ["f('done'", undefined],
  ["line.split(/'/).", undefined],
  ["// it's", undefined],
])('the open string of %s is %s', (code, open) => {
  expect(openString(code)).toBe(open);
});
