import { readFileSync } from 'node:fs';
import { dirname, extname, relative } from 'node:path';
import type { Loader, Plugin } from 'esbuild';
import type * as TypeScript from 'typescript';
import { findTsconfig, mentions, parseTsconfig } from './tsconfig';

/** What depends on the file it is written in. Each file declares these variables for itself. */
export const PER_FILE_NAMES = {
  __dirname: '__meta.dirname',
  __filename: '__meta.filename',
  'import.meta': '__meta',
  'import.meta.resolve': '__metaResolve',
  'require.main': '__mainModule',
  'require.resolve': '__fileRequire.resolve',
};

const STRICT_DIRECTIVE = /^\s*(['"])use strict\1/m;
const DECORATOR = /^\s*(export\s+)?@[\w$]/m;

/** The variables of `PER_FILE_NAMES` that a file seems to need, to go before its first line. */
export function preamble(source: string, file: string, entry: string): string {
  const name = JSON.stringify(relative(dirname(entry), file));
  const declarations = [
    /__dirname|__filename|import\s*\.\s*meta/.test(source) && `__meta = __host.meta(${name})`,
    /meta\s*\??\.\s*resolve/.test(source) && `__metaResolve = __host.metaResolveFor(${name})`,
    /require\s*\??\.\s*resolve/.test(source) && `__fileRequire = __host.requireFor(${name})`,
    /require\s*\??\.\s*main/.test(source) &&
      `__mainModule = ${file === entry ? `__host.meta(${name}).main ? module : ` : ''}{ filename: process.argv[1] }`,
  ].filter(Boolean);
  if (declarations.length === 0) return '';
  return `${STRICT_DIRECTIVE.test(source) ? '"use strict";' : ''}var ${declarations.join(', ')};`;
}

/** esbuild cannot do emitDecoratorMetadata, so such a file goes through TypeScript first. */
function withDecoratorMetadata(source: string, file: string): string | undefined {
  if (!/\.[cm]?ts$/.test(file) || !DECORATOR.test(source)) return undefined;
  const tsconfig = findTsconfig(file);
  if (!mentions(tsconfig, /"(emitDecoratorMetadata|extends)"/)) return undefined;
  const { options } = parseTsconfig(tsconfig);
  if (!options.emitDecoratorMetadata) return undefined;
  const ts = require('typescript') as typeof TypeScript;
  const target = options.target ?? ts.ScriptTarget.ES2022;
  const compilerOptions: TypeScript.CompilerOptions = {
    experimentalDecorators: options.experimentalDecorators,
    emitDecoratorMetadata: true,
    strictNullChecks: options.strictNullChecks ?? options.strict,
    useDefineForClassFields: options.useDefineForClassFields ?? target >= ts.ScriptTarget.ES2022,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    inlineSourceMap: true,
  };
  const { outputText, diagnostics } = ts.transpileModule(source, {
    fileName: file,
    compilerOptions,
    reportDiagnostics: true,
  });
  // TypeScript guesses its way past a syntax error, which esbuild reports.
  return diagnostics?.some((diagnostic) => diagnostic.file) ? undefined : outputText;
}

/** Loads the user's source files. */
export function sourcesPlugin(entry: string): Plugin {
  return {
    name: 'sources',
    setup(build) {
      build.onLoad(
        { filter: /(\.([cm]?[jt]s|[jt]sx)|[\\/][^.\\/]+)$/, namespace: 'file' },
        ({ path }) => {
          const source = readFileSync(path, 'utf8')
            .replace(/^\uFEFF/, '')
            .replace(/^#!/, '//');
          const contents = preamble(source, path, entry) + source;
          const loader = (extname(path).replace(/^\.[cm]?/, '') || 'ts') as Loader;
          return { contents: withDecoratorMetadata(contents, path) ?? contents, loader };
        },
      );
    },
  };
}
