import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, SparkError } from '../base/errors';
import { packageFile } from '../base/package-files';
import { cachedFolder } from '../config/cached-folder';

export function isTarball(path: string): boolean {
  return /\.(tgz|tar|tar\.gz)$/i.test(path);
}

function extract(file: string, folder: string): void {
  if (/\.(zip|jar)$/i.test(file)) {
    const Zip = require('adm-zip') as typeof import('adm-zip');
    new Zip(file).extractAllTo(folder, true, true);
  } else {
    const tar = require('tar') as typeof import('tar');
    // Strict, so that an entry that is damaged or points outside the folder is an error.
    tar.extract({ file, cwd: folder, sync: true, strict: true, preserveOwner: false });
  }
}

/** Unpacks a tar or zip archive into a folder called `name`, once for each state of the file. */
export async function unpack(
  file: string,
  name: string,
  finish?: (folder: string) => void,
): Promise<string> {
  const { size, mtimeMs, ctimeMs, ino } = statSync(file);
  const parent = await cachedFolder(
    'archives',
    [packageFile(), file, name, size, mtimeMs, ctimeMs, ino],
    (draft) => {
      try {
        mkdirSync(join(draft, name));
        extract(file, join(draft, name));
        finish?.(join(draft, name));
      } catch (error) {
        throw new SparkError('BAD_ARCHIVE', `Cannot unpack ${file}: ${messageOf(error)}`);
      }
    },
  );
  return join(parent, name);
}
