import { packageName } from '../../base/manifest';

/** A folder with a node_modules, and the names in there that were asked for. */
export interface Installation {
  folder: string;
  names: string[];
}

/** The folders to resolve a package from, in order. One that was asked for by name comes first. */
export function searchOrder(
  specifier: string,
  importerFolder: string,
  installations: readonly Installation[],
): string[] {
  const named = installations.filter(({ names }) => names.includes(packageName(specifier)));
  const folders = (list: readonly Installation[]) => list.map(({ folder }) => folder);
  return [...new Set([...folders(named), importerFolder, ...folders(installations)])];
}
