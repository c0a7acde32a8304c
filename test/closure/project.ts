import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import {
  folderWith,
  type Outcome,
  projectRoot,
  run,
  sparkSubmit,
  writeFiles,
} from '../support/commands';

type Files = Record<string, string>;

export function filesIn(folder: string): Files {
  return Object.fromEntries(
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );
}

/** A user's project that has installed spark-ts and a few of its dependencies. */
function projectWith(files: Files, type: 'module' | 'commonjs'): string {
  const folder = folderWith({
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions: { strict: true, target: 'ES2022' } }),
    ...files,
  });
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(projectRoot, join(folder, 'node_modules', 'spark-ts'));
  for (const name of ['acorn', 'chalk', 'cli-table3']) {
    symlinkSync(join(projectRoot, 'node_modules', name), join(folder, 'node_modules', name));
  }
  return folder;
}

function compiledRun(
  type: 'module' | 'commonjs',
  compile: (source: string, name: string) => string,
) {
  return (files: Files): Promise<Outcome> => {
    const cwd = projectWith(files, type);
    for (const [name, source] of Object.entries(files)) {
      if (name.endsWith('.ts'))
        writeFiles(cwd, { [name.replace(/ts$/, 'js')]: compile(source, name) });
    }
    return run(process.execPath, ['main.js'], { cwd });
  };
}

const tsxRun = (type: 'module' | 'commonjs') => (files: Files) =>
  run(process.execPath, [join(projectRoot, 'node_modules/tsx/dist/cli.mjs'), 'main.ts'], {
    cwd: projectWith(files, type),
  });

/** The ways to run a project's main.ts. */
export const launchers = {
  'spark-submit': (files: Files) => sparkSubmit(['main.ts'], { cwd: projectWith(files, 'module') }),
  'tsx, as CommonJS': tsxRun('commonjs'),
  'tsx, as ES modules': tsxRun('module'),
  'node, as ES modules': compiledRun('module', (source, sourcefile) => {
    const tsconfigRaw = { compilerOptions: { target: 'ES2022' } } as const;
    return transformSync(source, {
      loader: 'ts',
      target: 'node20',
      sourcemap: 'inline',
      sourcefile,
      tsconfigRaw,
    }).code;
  }),
  // ES2020 has no private members, so tsc turns them into WeakMaps.
  'node, as CommonJS from tsc': compiledRun('commonjs', (source, fileName) => {
    const compilerOptions = {
      target: ts.ScriptTarget.ES2020,
      module: ts.ModuleKind.CommonJS,
      esModuleInterop: true,
      inlineSourceMap: true,
    };
    return ts.transpileModule(source, { fileName, compilerOptions }).outputText;
  }),
};
