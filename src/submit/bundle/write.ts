import { cpSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative, sep } from 'node:path';
import { create } from 'tar';
import { messageOf, SparkError } from '../../base/errors';
import { isJvmLibrary, type Settings, splitList } from '../../config';
import { compile } from '../compile/compile';
import { compileRequest } from '../compile/program';
import type { Libraries } from '../libraries/libraries';
import { ancestors, findPackage } from '../../base/manifest';
import { isRemote, splitAlias } from '../../base/local-paths';
import { BUNDLE_VERSION, type BundleManifest, CARRIED, MANIFEST_FILE } from './format';
import { LEFT_OUT, packageOf, PackageTree } from '../../base/package-tree';

const OLDEST_NODE = '20.19';

export interface BundleRequest {
  entry: string;
  className: string | undefined;
  settings: Settings;
  libraries: Libraries;
}

function commonFolder(files: readonly string[]): string {
  const folders = [...ancestors(dirname(files[0]))];
  return folders.find((folder) =>
    files.every((file) => file.startsWith(join(folder, sep))),
  ) as string;
}

/** Copies the packages, and gives the place of each of `files` in the copy. */
function stagePackages(
  stage: string,
  files: Record<string, string>,
  libraries: Libraries,
): Record<string, string> {
  const tree = new PackageTree(libraries.installations.map(({ folder }) => folder));
  for (const { folder, names } of libraries.installations) {
    for (const name of names) tree.add(name, findPackage(name, folder) as string);
  }
  const places = Object.entries(files).map(([name, file]) => {
    const owner = name.startsWith('.') ? undefined : packageOf(file);
    if (owner)
      return [name, join(tree.add(owner.name, owner.folder), relative(owner.folder, file))];
    // An addon that lies among the app's own files.
    const place = join('addons', encodeURIComponent(name), basename(file));
    cpSync(file, join(stage, place), { dereference: true });
    return [name, place];
  });
  tree.complete();
  for (const [place, folder] of tree.folders) {
    for (const name of readdirSync(folder).filter((entry) => !LEFT_OUT.has(entry))) {
      cpSync(join(folder, name), join(stage, place, name), { recursive: true, dereference: true });
    }
  }
  return Object.fromEntries(places);
}

async function stageBundle(stage: string, request: BundleRequest): Promise<void> {
  const { entry, className, settings, libraries } = request;
  const { program, inputs } = await compile({
    ...compileRequest(entry, libraries),
    nodeVersion: OLDEST_NODE,
  });
  const carried = CARRIED.map((name) => {
    const entries = splitList(settings.get(name));
    return [name, name === 'spark.jars' ? entries.filter(isJvmLibrary) : entries] as const;
  });
  const localFiles = carried.flatMap(([, entries]) => entries.filter((item) => !isRemote(item)));
  const paths = localFiles.map((item) => splitAlias(item)[0]);
  // Files keep their places relative to the app, so that a path from __dirname still finds them.
  const root = commonFolder([entry, ...inputs, ...paths]);
  const inBundle = (path: string) => join('app', relative(root, path));
  for (const path of paths)
    cpSync(path, join(stage, inBundle(path)), { recursive: true, dereference: true });

  const manifest: BundleManifest = {
    version: BUNDLE_VERSION,
    program: {
      ...program,
      entry: inBundle(entry),
      packages: stagePackages(stage, program.packages, libraries),
    },
    className,
    libraryNames: libraries.installations.flatMap(({ names }) => names),
    lists: {
      ...Object.fromEntries(
        carried.map(([name, entries]) => [
          name,
          entries.map((item) => (isRemote(item) ? item : inBundle(item))),
        ]),
      ),
      'spark.jars.packages': splitList(settings.get('spark.jars.packages')).filter(isJvmLibrary),
    },
  };
  writeFileSync(join(stage, MANIFEST_FILE), JSON.stringify(manifest));
}

/** Writes the compiled app with its packages and files as one archive, whole or not at all. */
export async function writeBundle(file: string, request: BundleRequest): Promise<void> {
  const stage = mkdtempSync(join(tmpdir(), 'spark-ts-bundle-'));
  const draft = `${file}.${process.pid}.tmp`;
  try {
    await stageBundle(stage, request);
    create({ file: draft, cwd: stage, gzip: true, portable: true, sync: true }, readdirSync(stage));
    renameSync(draft, file);
  } catch (error) {
    if (error instanceof SparkError) throw error;
    throw new SparkError(
      'BUNDLE_FAILED',
      `Cannot write ${file}: ${messageOf(error).replace(draft, file)}`,
    );
  } finally {
    rmSync(stage, { recursive: true, force: true });
    rmSync(draft, { force: true });
  }
}
