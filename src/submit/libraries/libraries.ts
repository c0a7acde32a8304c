import { existsSync, realpathSync, statSync } from 'node:fs';
import Module from 'node:module';
import { basename, delimiter, dirname, join } from 'node:path';
import { SparkError } from '../../base/errors';
import { packageFile } from '../../base/package-files';
import { isJvmLibrary, type Settings, splitList } from '../../config';
import { isTarball } from '../archives';
import { existingPath, isRemote } from '../../base/local-paths';
import { LIBRARY, readManifest } from '../../base/manifest';
import type { Installation } from './search';

const SOURCE_EXTENSION = /\.([cm]?[jt]s|[jt]sx|json)$/;

function isPath(entry: string): boolean {
  if (isRemote(entry)) return false;
  if (/^(\.{1,2}(\/|$)|\/|file:)/.test(entry)) return true;
  // A bare word is a package, even beside a folder of that name.
  return (
    (isTarball(entry) || SOURCE_EXTENSION.test(entry) || entry.includes('/')) && existsSync(entry)
  );
}

/** The declarations that an `exports` field names for the package itself. */
function exportedTypes(exports: unknown): string[] {
  if (typeof exports === 'string') return [exports];
  if (typeof exports !== 'object' || exports === null) return [];
  const conditions = exports as Record<string, unknown>;
  return ['.', 'types', 'node', 'import', 'default'].flatMap((key) =>
    exportedTypes(conditions[key]),
  );
}

/** What --jars, --packages and the shell's :require make importable by name. */
export class Libraries {
  /** Source files by name. They are compiled with the code that imports them. */
  readonly sources = new Map<string, string>();
  /** Newest first. */
  readonly installations: Installation[] = [];

  constructor(private readonly settings: Settings) {}

  /** Adds those that the settings name. */
  async addConfigured(): Promise<void> {
    const lists = [this.settings.get('spark.jars'), this.settings.get('spark.jars.packages')];
    await this.addAll(lists.flatMap(splitList).filter((entry) => !isJvmLibrary(entry)));
  }

  /** Adds an npm spec, a source file, a package folder or a tarball, and gives the new names. */
  add(entry: string): Promise<string[]> {
    if (!isJvmLibrary(entry)) return this.addAll([entry]);
    throw new SparkError(
      'BAD_LIBRARY',
      `${entry} is for the JVM, which takes libraries only as it starts.`,
    );
  }

  adopt(installation: Installation): void {
    this.installations.unshift(installation);
    // So that a require() inside any package finds them too, here and in executors.
    const modules = join(installation.folder, 'node_modules');
    process.env.NODE_PATH = [modules, process.env.NODE_PATH].filter(Boolean).join(delimiter);
    (Module as unknown as { _initPaths(): void })._initPaths();
  }

  /** The `paths` of a tsconfig that finds the types of spark-ts and of the libraries. */
  typePaths(): Record<string, string[]> {
    const paths: Record<string, string[]> = {};
    for (const { folder, names } of this.installations.toReversed()) {
      for (const name of names) {
        const own = join(folder, 'node_modules', name);
        const definitelyTyped = join(
          folder,
          'node_modules',
          '@types',
          name.replace(/^@(.*)\//, '$1__'),
        );
        const exported = exportedTypes(readManifest(own).exports).map((file) => join(own, file));
        paths[name] = [definitelyTyped, ...exported.slice(0, 1), own];
        paths[`${name}/*`] = [join(definitelyTyped, '*'), join(own, '*')];
      }
    }
    for (const [name, file] of this.sources) paths[name] = [file];
    return { ...paths, [LIBRARY]: [packageFile('dist', 'types', 'index.d.ts')] };
  }

  /** The folder that holds Node's own types. */
  typeRoots(): string[] {
    return [dirname(dirname(require.resolve('@types/node/package.json')))];
  }

  private async addAll(entries: string[]): Promise<string[]> {
    const specs = entries.filter((entry) => !isPath(entry));
    const paths = entries
      .filter(isPath)
      .map((entry) => realpathSync(existingPath(entry, 'A library')));
    const folders = paths.filter((path) => statSync(path).isDirectory());
    const files = paths.filter((path) => !folders.includes(path));
    const tarballs = files.filter(isTarball);
    const names = this.addSources(files.filter((file) => !isTarball(file)));
    if (specs.length + tarballs.length + folders.length === 0) return names;

    const installation = await (require('./install') as typeof import('./install')).install({
      specs,
      tarballs,
      folders,
      // Maven's group:artifact is for the JVM.
      excludes: splitList(this.settings.get('spark.jars.excludes')).filter(
        (name) => !name.includes(':'),
      ),
      repositories: splitList(this.settings.get('spark.jars.repositories')),
      scripts: this.settings.get('spark.jars.installScripts'),
    });
    this.adopt(installation);
    return [...names, ...installation.names];
  }

  private addSources(files: string[]): string[] {
    const added = new Map<string, string>();
    for (const file of files) {
      if (!SOURCE_EXTENSION.test(file)) {
        throw new SparkError(
          'BAD_LIBRARY',
          `${file} is not a .ts or .js file, a package folder or an npm tarball. Give data with --files.`,
        );
      }
      const name = basename(file).replace(SOURCE_EXTENSION, '');
      if ((added.get(name) ?? file) !== file) {
        throw new SparkError(
          'BAD_LIBRARY',
          `${added.get(name)} and ${file} would both be imported as '${name}'. Rename one.`,
        );
      }
      added.set(name, file);
    }
    for (const [name, file] of added) this.sources.set(name, file).set(basename(file), file);
    return [...added.keys()];
  }
}
