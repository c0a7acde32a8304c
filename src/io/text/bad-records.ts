import { SparkError } from '../../base/errors';
import type { OpenFile } from '../fs/open-file';
import type { FileSelection, ReadMode } from '../source';
import { shown } from '../fs/urls';

/** Fails on a record that cannot be parsed, or drops and counts it. `where` is slow, and so may `problem` be. */
export type RejectRecord = (problem: string | (() => string), where: () => string) => void;

/** Stands for a source in a warning that is given once for all its files. */
export function pathsOf(source: FileSelection): string {
  return source.paths.map(shown).join();
}

export function rejecter(file: OpenFile, source: FileSelection & { mode: ReadMode }): RejectRecord {
  const paths = pathsOf(source);
  let message: string | undefined;
  const told = (problem: string | (() => string)): string =>
    typeof problem === 'string' ? problem : problem();
  return (problem, where) => {
    if (source.mode === 'fail') {
      const fix = "To skip such records, pass { mode: 'drop' }.";
      throw new SparkError('BAD_RECORD', `${where()}: ${told(problem)} ${fix}`);
    }
    message ??= `Dropped {count} bad record(s) of ${paths}. One is in ${file.name}: ${told(problem)}`;
    file.io.notice(`dropped:${paths}`, message, 1);
  };
}
