import { join } from 'node:path';
import ts from 'typescript';
import { SparkError } from '../base/errors';
import { findTsconfig, parseTsconfig } from './compile/tsconfig';
import type { Libraries } from './libraries/libraries';
import { LIBRARY } from '../base/manifest';
import { searchOrder } from './libraries/search';

const MOST_SHOWN = 20;

const WITHOUT_TSCONFIG: ts.CompilerOptions = {
  strict: true,
  types: ['node'],
  lib: ['lib.esnext.d.ts'],
};

/** How spark-submit compiles an app, whatever its tsconfig says. */
const ALWAYS: ts.CompilerOptions = {
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  allowImportingTsExtensions: true,
  allowJs: true,
  resolveJsonModule: true,
  skipLibCheck: true,
  noEmit: true,
  rootDir: undefined,
  composite: undefined,
};

/** A host that also finds spark-ts and the libraries, in the order that the compiler does. */
function createHost(options: ts.CompilerOptions, libraries: Libraries): ts.CompilerHost {
  const host = ts.createCompilerHost(options);
  const { [LIBRARY]: ownTypes } = libraries.typePaths();
  const resolveOne = (name: string, importer: string) => {
    const known =
      name === LIBRARY ? ownTypes[0].replace(/\.d\.ts$/, '') : libraries.sources.get(name);
    const from = (folder: string) =>
      ts.resolveModuleName(known ?? name, join(folder, 'index.ts'), options, host);
    const own = join(importer, '..');
    const folders = name.startsWith('.') ? [own] : searchOrder(name, own, libraries.installations);
    return (
      folders.map(from).find(({ resolvedModule }) => resolvedModule) ?? {
        resolvedModule: undefined,
      }
    );
  };
  host.resolveModuleNameLiterals = (names, importer) =>
    names.map(({ text }) => resolveOne(text, importer));
  return host;
}

/** Checks the app and the files that it imports, and throws if TypeScript finds an error. */
export function typecheck(entry: string, libraries: Libraries): void {
  const tsconfig = findTsconfig(entry);
  const project = tsconfig === undefined ? undefined : parseTsconfig(tsconfig);
  const own = project?.options ?? WITHOUT_TSCONFIG;
  const options: ts.CompilerOptions = {
    ...own,
    ...ALWAYS,
    target: Math.max(own.target ?? 0, ts.ScriptTarget.ES2022),
    types: own.types && [...own.types, 'node'],
    typeRoots: [...(ts.getEffectiveTypeRoots(own, ts.sys) ?? []), ...libraries.typeRoots()],
  };
  options.types ??= [...(ts.getAutomaticTypeDirectiveNames(own, ts.sys) ?? []), 'node'];
  const ambient = project?.fileNames.filter((file) => file.endsWith('.d.ts')) ?? [];
  const program = ts.createProgram([entry, ...ambient], options, createHost(options, libraries));
  const errors = [...program.getGlobalDiagnostics(), ...program.getSemanticDiagnostics()].filter(
    ({ category }) => category === ts.DiagnosticCategory.Error,
  );
  if (errors.length === 0) return;
  const shown = ts.formatDiagnostics(errors.slice(0, MOST_SHOWN), {
    getCurrentDirectory: process.cwd,
    getCanonicalFileName: (name) => name,
    getNewLine: () => '\n',
  });
  const count = errors.length === 1 ? '1 type error' : `${errors.length} type errors`;
  throw new SparkError(
    'TYPE_ERRORS',
    `${shown.replace(/^(\S.*?)\((\d+),(\d+)\):/gm, '$1:$2:$3:')}Found ${count}.`,
  );
}
