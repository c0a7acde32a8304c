import type { Program } from '../compile/program';

export const MANIFEST_FILE = 'spark-ts-bundle.json';
export const BUNDLE_VERSION = 1;

/** The settings whose files a bundle carries. */
export const CARRIED = ['spark.files', 'spark.archives', 'spark.jars'] as const;

/** Every path in it is relative to the unpacked archive. */
export interface BundleManifest {
  version: number;
  program: Program;
  className?: string;
  /** The packages in node_modules that --jars and --packages named. */
  libraryNames: string[];
  /** The entries that a run adds to each list setting. */
  lists: Record<string, string[]>;
}
