import { errorCode, messageOf, SparkError } from '../base/errors';

/** A failure to use a temporary file, with the setting that moves such files. */
export function storageError(error: unknown, path: string): SparkError {
  if (error instanceof SparkError) return error;
  const code = errorCode(error);
  if (code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG') {
    const message = `No space is left for ${path}. Free some, or set spark.local.dir to a folder on a larger disk.`;
    return new SparkError('DISK_FULL', message, { cause: error });
  }
  const message = `Cannot use ${path} (${messageOf(error)}). Set spark.local.dir to a folder that can be written.`;
  return new SparkError('LOCAL_DIR_UNUSABLE', message, { cause: error });
}
