// How either engine refuses a file for `addFile`.
import { SparkError } from '../base/errors';

export function nameTaken(path: string, earlier: string, name: string): SparkError {
  return new SparkError(
    'FILE_NAME_TAKEN',
    `Cannot add ${path}: ${earlier} was already added under the name ${name}. Rename one of them.`,
  );
}

export function noSuchFile(path: string): SparkError {
  return new SparkError('FILE_NOT_FOUND', `Cannot add ${path}: there is no such file or folder.`);
}
