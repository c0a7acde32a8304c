import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readProperties } from '../../src/config';
import { folderWith } from '../support/commands';

const LINES = [
  'spark.a    one two  ',
  '# comment \\',
  '  ! comment',
  '',
  'spark.b=x=y',
  'spark.c : 中文 \\u4e2d',
  'spark.d a,\\',
  '    b',
  'spark.e C:\\\\data\\\\',
  'spark.f',
];

const utf16 = Buffer.from(`\uFEFF${LINES.join('\r\n')}\r\n`, 'utf16le');

test.each([
  ['Unix', LINES.join('\n')],
  ['Notepad', `\uFEFF${LINES.join('\r\n')}\r\n`],
  ['UTF-16', utf16],
  ['big-endian UTF-16', Buffer.from(utf16).swap16()],
])('a %s file gives each entry with its line', (_, contents) => {
  const file = join(folderWith({ conf: contents }), 'conf');
  expect(readProperties(file)).toEqual([
    { name: 'spark.a', value: 'one two', origin: `${file}:1` },
    { name: 'spark.b', value: 'x=y', origin: `${file}:5` },
    { name: 'spark.c', value: '中文 中', origin: `${file}:6` },
    { name: 'spark.d', value: 'a,b', origin: `${file}:7` },
    { name: 'spark.e', value: 'C:\\data\\', origin: `${file}:9` },
    { name: 'spark.f', value: '', origin: `${file}:10` },
  ]);
});
