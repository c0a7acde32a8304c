// Runs and type-checks the code in the doc comments and the manual. A snippet has `sc` and the
// library's exports in scope and an empty working folder, and `// => value` is asserted.
import { mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import type { Program } from 'typescript';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { projectRoot, sparkSubmit, writeFiles } from '../support/commands';
import { typeErrors, userProgram } from '../types/user-program';
import { snippetModule } from './snippet-module';
import { findSnippets } from './snippets';

const faulty = [
  { where: 'a wrong value', code: "sc.range(2).collect(); // => [0, '1']", fault: /deep-equal/ },
  { where: 'a wrong variable', code: 'const n = 1; // => 2', fault: /deep-equal/ },
  {
    where: 'a claim that never runs',
    code: 'if (sc.isStopped) {\n1; // => 1\n}',
    fault: /no statement/,
  },
  { where: 'a type error', code: "const n: number = 'a';", fault: /TS2322/ },
];
const real = findSnippets();
const snippets = [...real, ...faulty];

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'spark-ts-docs-')));
const moduleName = (index: number) => `snippet-${index}.ts`;
let program: Program;
let failures: (string | null)[];

beforeAll(async () => {
  const names = snippets.map((_, index) => moduleName(index));
  writeFiles(folder, {
    ...Object.fromEntries(snippets.map(({ code }, index) => [names[index], snippetModule(code)])),
    'main.ts': `
      import { runSnippets } from ${JSON.stringify(join(projectRoot, 'test/docs/run-snippets'))};
      await runSnippets([${names.map((name) => `() => require('./${name}')`)}]);`,
  });
  symlinkSync(join(projectRoot, 'node_modules'), join(folder, 'node_modules'));
  const running = sparkSubmit(['--master', 'local[2]', 'main.ts'], { cwd: folder });
  program = userProgram(names.map((name) => join(folder, name)));
  const { status, stderr } = await running;
  expect(status, stderr).toBe(0);
  failures = JSON.parse(readFileSync(join(folder, 'failures.json'), 'utf8'));
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function faultsOf(snippet: (typeof snippets)[number]): string {
  const index = snippets.indexOf(snippet);
  return [...typeErrors(program, join(folder, moduleName(index))), failures[index] ?? ''].join('');
}

test.each(real)('$where', (snippet) => {
  expect(faultsOf(snippet), snippet.code).toBe('');
});

test.each(faulty)('$where is noticed', (snippet) => {
  expect(faultsOf(snippet)).toMatch(snippet.fault);
});

test('snippets are found in the source and in the manual', () => {
  const extensions = new Set(real.map(({ where }) => extname(where.split(':')[0])));
  expect(extensions).toEqual(new Set(['.ts', '.md']));
});
