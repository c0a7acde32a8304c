import { join } from 'node:path';
import ts from 'typescript';
import { projectRoot } from '../support/commands';

export const builtDeclarations = join(projectRoot, 'dist', 'types', 'index.d.ts');

/** A strict project of a user's, which sees spark-ts only through its built declarations. */
export function userProgram(files: string[], more: ts.CompilerOptions = {}): ts.Program {
  return ts.createProgram([...files, builtDeclarations], {
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
    module: ts.ModuleKind.Preserve,
    moduleDetection: ts.ModuleDetectionKind.Force,
    strict: true,
    noImplicitOverride: true,
    noEmit: true,
    types: ['node'],
    typeRoots: [join(projectRoot, 'node_modules', '@types')],
    paths: { 'spark-ts': [builtDeclarations] },
    ...more,
  });
}

export function typeErrors(program: ts.Program, file: string): string[] {
  const source = program.getSourceFile(file);
  if (!source) throw new Error(`${file} is not in the program.`);
  const host = ts.createCompilerHost({});
  return [
    ...program.getSyntacticDiagnostics(source),
    ...program.getSemanticDiagnostics(source),
  ].map((diagnostic) => ts.formatDiagnostic(diagnostic, host));
}
