import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { list } from 'tar';
import { expect, it } from 'vitest';
import { writePackages } from '../../src/engine/apache/archives';
import { folderWith } from '../support/commands';

function archived(names: string[]) {
  const [source, out] = [folderWith({ 'package.json': '{}', 'index.js': '' }), folderWith({})];
  const file = join(out, 'packages.tgz');
  writePackages(
    file,
    names.map((name) => ({ name, folder: source })),
  );
  expect(readdirSync(out)).toEqual(['packages.tgz']);
  const paths: string[] = [];
  list({ file, sync: true, onReadEntry: ({ path }) => paths.push(path) });
  return paths;
}

it('archives the packages that executors need', () => {
  expect(archived(['spark-ts', 'tiny'])).toContain('./node_modules/tiny/index.js');
});

it('writes an empty archive for an app that uses only spark-ts', () => {
  expect(archived(['spark-ts'])).toEqual(['./']);
});
