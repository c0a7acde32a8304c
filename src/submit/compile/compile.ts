import { dirname, resolve } from 'node:path';
import { build, type BuildFailure, type BuildOptions } from 'esbuild';
import { compileError } from './compile-error';
import { Imports } from './imports';
import type { Compilation, CompileRequest } from './program';
import { PER_FILE_NAMES, sourcesPlugin } from './sources';

const RESOLVE_AS_NODE = {
  bundle: true,
  platform: 'node',
  mainFields: ['main'],
  conditions: ['module-sync', 'node-addons'],
  write: false,
  logLevel: 'silent',
} satisfies BuildOptions;

/** esbuild refuses to make CommonJS of top-level await, and so finds it in a package's imports. */
async function awaitsAtTopLevel(file: string): Promise<boolean> {
  try {
    await build({ ...RESOLVE_AS_NODE, entryPoints: [file], format: 'cjs' });
    return false;
  } catch (error) {
    return (error as BuildFailure).errors.some(({ text }) => /top-level await/i.test(text));
  }
}

/**
 * In a file that is an ES module by its name, esbuild makes all that require() gives the default
 * import. Node does so only for CommonJS.
 */
function keepDefaultExports(code: string): string {
  const inHelper = /(isNodeMode\d*)( \|\| !(mod\d*) \|\| !\3\.__esModule)/;
  return code.replace(inHelper, '$1 && $3?.[Symbol.toStringTag] !== "Module"$2');
}

async function bundle(request: CompileRequest, format: 'esm' | 'cjs'): Promise<Compilation> {
  const { entry } = request;
  const folder = dirname(entry);
  const imports = new Imports(request);
  const { outputFiles, metafile } = await build({
    ...RESOLVE_AS_NODE,
    stdin: {
      contents: `import * as namespace from ${JSON.stringify(request.specifier ?? entry)}; __host.exported(namespace);`,
      resolveDir: folder,
    },
    absWorkingDir: folder,
    outfile: 'program.js',
    format,
    target: `node${request.nodeVersion}`,
    supported: { 'dynamic-import': false, 'top-level-await': request.async && format === 'esm' },
    define: PER_FILE_NAMES,
    keepNames: true,
    ignoreAnnotations: true,
    charset: 'utf8',
    sourcemap: 'external',
    sourcesContent: false,
    metafile: true,
    plugins: [imports.plugin, sourcesPlugin(entry)],
  });
  const output = (ending: string) =>
    outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
  const inputs = Object.entries(metafile.inputs).filter(
    ([name]) => !/^(<stdin>$|[a-z-]{2,}:)/.test(name),
  );
  const hasGlob = inputs.some(([, input]) => input.imports.some(({ path }) => path.includes('*')));
  const esModules = [...imports.staticEsModules];
  const awaits = await Promise.all(
    esModules.map((name) => awaitsAtTopLevel(imports.packages[name])),
  );
  return {
    program: {
      entry,
      code: keepDefaultExports(output('.js')),
      sourceMap: output('.js.map'),
      strict: !inputs.some(([name, { format }]) => /\.c?js$/.test(name) && format !== 'esm'),
      packages: imports.packages,
      asyncPackages: esModules.filter((_, index) => awaits[index]),
    },
    inputs: inputs.map(([name]) => resolve(folder, name.replace(/ with \{.*\}$/, ''))),
    importedPaths: inputs.flatMap(([name, input]) =>
      input.imports.flatMap(({ original }) =>
        original?.startsWith('.') ? resolve(folder, dirname(name), original) : [],
      ),
    ),
    selfContained: !imports.searched && !hasGlob,
  };
}

export async function compile(request: CompileRequest): Promise<Compilation> {
  try {
    // Only 'esm' allows top-level await; no import or export statement is left in the end. Only
    // 'cjs' allows the syntax that strict mode forbids, such as 0755.
    return await bundle(request, 'esm').catch((error: Error) => {
      if (!error.message.includes('"esm" output format')) throw error;
      return bundle(request, 'cjs');
    });
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    throw errors ? compileError(errors, request) : error;
  }
}
