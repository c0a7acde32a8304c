import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

export { version } from '../../package.json';

let root: string | undefined;

/** A path inside the installed package, whether this code runs from dist/ or from src/. */
export function packageFile(...segments: string[]): string {
  if (root === undefined) {
    root = __dirname;
    while (!existsSync(join(root, 'package.json')) && dirname(root) !== root) root = dirname(root);
  }
  return join(root, ...segments);
}
