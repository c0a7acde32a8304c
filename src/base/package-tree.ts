import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ancestors, findPackage, LIBRARY, readManifest } from './manifest';

// Besides dependencies, which are laid out anew, what npm never publishes of a package.
export const LEFT_OUT = new Set(['node_modules', '.git', '.npmrc']);

/** The folder of the package that a file belongs to. A nested package.json often has no name. */
export function packageOf(file: string): { folder: string; name: string } | undefined {
  const installed = /^(.*\/node_modules\/((?:@[^/]+\/)?[^/]+))\//.exec(file);
  if (installed) return { folder: installed[1], name: installed[2] };
  for (const folder of ancestors(file)) {
    const name = existsSync(join(folder, 'package.json')) && readManifest(folder).name;
    if (name) return { folder, name };
  }
  return undefined;
}

/**
 * Lays out packages and all they depend on as one tree without links, in which Node gives each the
 * same version of a dependency as it does now, whatever installed them.
 */
export class PackageTree {
  /** The real folder for each place in the tree, such as node_modules/a/node_modules/b. */
  readonly folders = new Map<string, string>();
  private sideTrees = 0;

  /** `fallbacks` are the folders to search for a dependency that a package cannot find itself. */
  constructor(private readonly fallbacks: readonly string[]) {}

  /** Adds a package that the app imports, and gives its place. */
  add(name: string, folder: string): string {
    const known = [...this.folders].find(([, real]) => real === folder)?.[0];
    return known ?? this.place(name, folder, `versions/${this.sideTrees++}`);
  }

  /** Adds the dependencies, breadth first, so that no later package hides an earlier one. */
  complete(): void {
    for (const [place, folder] of this.folders) {
      const { dependencies, optionalDependencies, peerDependencies } = readManifest(folder);
      for (const name of Object.keys({
        ...dependencies,
        ...optionalDependencies,
        ...peerDependencies,
      })) {
        const found = [folder, ...this.fallbacks]
          .map((from) => findPackage(name, from))
          .find(Boolean);
        if (found !== undefined && name !== LIBRARY) this.place(name, found, place);
      }
    }
  }

  private place(name: string, folder: string, dependant: string): string {
    const places = [...ancestors(dependant)].map((parent) =>
      posix.join(parent, 'node_modules', name),
    );
    const visible = places.find((place) => this.folders.has(place));
    if (visible !== undefined && this.folders.get(visible) === folder) return visible;
    const place = visible === undefined ? posix.join('node_modules', name) : places[0];
    this.folders.set(place, folder);
    return place;
  }
}
