import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot } from '../support/commands';
import { builtDeclarations, typeErrors, userProgram } from './user-program';

const files = ['test/types/cases', 'examples'].flatMap((folder) =>
  readdirSync(join(projectRoot, folder))
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name}`),
);
const program = userProgram(
  files.map((file) => join(projectRoot, file)),
  { exactOptionalPropertyTypes: true },
);

test.each(files)('%s has just the type errors that it expects', (file) => {
  expect(typeErrors(program, join(projectRoot, file))).toEqual([]);
});

test('the declarations compile without skipLibCheck', () => {
  const declarations = program
    .getSourceFiles()
    .map(({ fileName }) => fileName)
    .filter((file) => file.startsWith(dirname(builtDeclarations)));
  expect(declarations.length).toBeGreaterThan(1);
  expect(declarations.flatMap((file) => typeErrors(program, file))).toEqual([]);
});

test("a library's declarations need only what spark-ts exports", () => {
  const library = join(projectRoot, 'test/types/cases/library.ts');
  const emitting = userProgram([library], { noEmit: false, declaration: true });
  let text = '';
  const keep = (_path, written) => (text = written);
  const { diagnostics } = emitting.emit(emitting.getSourceFile(library), keep, undefined, true);
  expect(diagnostics).toEqual([]);
  expect(new Set(text.match(/import\(".*?"\)/g))).toEqual(new Set(['import("spark-ts")']));
});
