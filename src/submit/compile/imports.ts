import { existsSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, sep } from 'node:path';
import type { OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild';
import { ancestors, findPackage, LIBRARY, packageName, readManifest } from '../../base/manifest';
import { searchOrder } from '../libraries/search';
import type { CompileRequest } from './program';

const NODE_CAN_LOAD = /\.([cm]?js|json|node)$/;
// The namespace of the one-line modules that stand in for what Node loads.
const REQUIRED = 'required';
const NESTED = Symbol('a resolution that this plugin asked for');

function isEsModule(file: string): boolean {
  if (!file.endsWith('.js')) return file.endsWith('.mjs');
  const scope = [...ancestors(dirname(file))].find((folder) =>
    existsSync(join(folder, 'package.json')),
  );
  return scope !== undefined && readManifest(scope).type === 'module';
}

/** A linked package lies outside node_modules, and so do the targets of a tsconfig's `paths`. */
function isInPackage(file: string, specifier: string, from: string): boolean {
  if (!NODE_CAN_LOAD.test(file)) return false;
  const folder = findPackage(packageName(specifier), from);
  return file.includes(`${sep}node_modules${sep}`) || (!!folder && file.startsWith(folder + sep));
}

/** Decides which imports are compiled in, as the user's own code, and which are left to Node. */
export class Imports {
  readonly packages: Record<string, string> = {};
  /** The names of the ES modules that are loaded before the importing file runs. */
  readonly staticEsModules = new Set<string>();
  searched = false;

  constructor(private readonly request: CompileRequest) {}

  readonly plugin: Plugin = {
    name: 'imports',
    setup: (build) => {
      build.onResolve({ filter: /./, namespace: REQUIRED }, ({ path }) => ({
        path,
        external: true,
      }));
      build.onResolve({ filter: /^[^./]|\.node$/ }, (args) =>
        args.pluginData === NESTED ? undefined : this.resolve(build, args),
      );
      build.onLoad({ filter: /./, namespace: REQUIRED }, ({ path }) => ({
        contents: `module.exports = require(${JSON.stringify(path)});`,
      }));
    },
  };

  private async resolve(
    build: PluginBuild,
    args: OnResolveArgs,
  ): Promise<OnResolveResult | undefined> {
    const { path: specifier, importer, kind } = args;
    const source = this.request.sources.find(([name]) => name === specifier)?.[1];
    if (source !== undefined && source !== importer) return { path: source };
    if (specifier === LIBRARY || isBuiltin(specifier)) return this.leaveToNode(specifier, args);
    if (specifier.startsWith('data:')) return undefined;

    this.searched = true;
    for (const resolveDir of searchOrder(specifier, args.resolveDir, this.request.installations)) {
      const { path, errors } = await build.resolve(specifier, {
        importer,
        kind,
        resolveDir,
        pluginData: NESTED,
      });
      if (errors.length > 0 || !isAbsolute(path)) continue;
      if (!path.endsWith('.node') && !isInPackage(path, specifier, resolveDir)) return { path };
      return this.leaveToNode(this.nameFor(specifier, path), args);
    }
    // The code may be ready for a require() that fails, or may never reach it.
    return kind === 'import-statement' ? undefined : { path: specifier, external: true };
  }

  /** One specifier can mean two files: two versions, or a package's `import` and `require`. */
  private nameFor(specifier: string, file: string): string {
    let name = specifier;
    for (let n = 2; Object.hasOwn(this.packages, name) && this.packages[name] !== file; n++) {
      name = `${specifier}#${n}`;
    }
    this.packages[name] = file;
    return name;
  }

  /** The program is a function, where no import statement can stay: each becomes a require(). */
  private leaveToNode(name: string, { kind }: OnResolveArgs): OnResolveResult {
    if (kind !== 'import-statement') return { path: name, external: true };
    const esModule = Object.hasOwn(this.packages, name) && isEsModule(this.packages[name]);
    if (esModule) this.staticEsModules.add(name);
    return { path: name, namespace: REQUIRED };
  }
}
