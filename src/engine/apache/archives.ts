// What executors need besides `node`, as archives for Spark to distribute.
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { log } from '../../base/log';
import { findPackage, LIBRARY, readManifest } from '../../base/manifest';
import { packageFile } from '../../base/package-files';
import { LEFT_OUT, PackageTree } from '../../base/package-tree';
import { cachedFolder, digest } from '../../config/cached-folder';
import type { JobPackages } from '../engine';

export const RUNTIME_NAME = 'spark-ts-runtime';

/** Only compiling and the shell use these. */
const DRIVER_ONLY = /^(esbuild|typescript|ts-node|@types\/.*)$/;
const NEVER_LOADED = /\.(d\.[cm]?ts|map|md)$|\/dist-(es|types)$|^\.\/dist\/types$/;

/** Follows links, so that a folder of them stands for a copy. */
export function writeArchive(file: string, folder: string, leaveOut?: RegExp): void {
  const { create } = require('tar') as typeof import('tar');
  const filter = (path: string): boolean => !leaveOut?.test(path);
  create({ file, cwd: folder, gzip: { level: 1 }, follow: true, sync: true, filter }, ['.']);
}

function link(target: string, path: string): void {
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(target, path);
}

function writeTree(file: string, tree: PackageTree, own: string[], leaveOut?: RegExp): void {
  const stage = `${file}.stage`;
  tree.complete();
  try {
    // An app that uses no package but spark-ts has nothing to link.
    mkdirSync(stage, { recursive: true });
    for (const path of own) link(packageFile(path), join(stage, path));
    for (const [place, folder] of tree.folders) {
      for (const name of readdirSync(folder).filter((entry) => !LEFT_OUT.has(entry))) {
        const exists = statSync(join(folder, name), { throwIfNoEntry: false });
        if (exists) link(join(folder, name), join(stage, place, name));
      }
    }
    writeArchive(file, stage, leaveOut);
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}

/** spark-ts itself, with the packages that a task or a driver without a compiler may load. */
export async function runtimeArchive(): Promise<string> {
  const name = `${RUNTIME_NAME}.tgz`;
  const key = ['package.json', 'dist/runtime.js', 'dist/load.js'].map((path) =>
    digest(readFileSync(packageFile(path))),
  );
  const folder = await cachedFolder('bridge', key, (draft) => {
    const tree = new PackageTree([]);
    for (const dependency of Object.keys(readManifest(packageFile()).dependencies ?? {})) {
      const found = !DRIVER_ONLY.test(dependency) && findPackage(dependency, packageFile());
      if (found) tree.add(dependency, found);
    }
    writeTree(join(draft, name), tree, ['package.json', 'dist'], NEVER_LOADED);
  });
  return join(folder, name);
}

/** One node_modules with these packages and all that they depend on. */
export function writePackages(file: string, packages: JobPackages): void {
  const tree = new PackageTree(packages.map(({ folder }) => folder));
  for (const { name, folder } of packages) {
    const place = `node_modules/${name}`;
    const taken = tree.folders.get(place);
    if (name === LIBRARY || taken === folder) continue;
    if (taken === undefined) tree.folders.set(place, folder);
    else log('WARN', `Tasks use two copies of ${name}. Executors get ${taken}, not ${folder}.`);
  }
  writeTree(file, tree, []);
}
