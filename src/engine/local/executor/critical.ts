let depth = 0;

/** Marks work that leaves the executor unsound if an interrupt cuts it short. */
export function critical<T>(work: () => T): T {
  depth++;
  try {
    return work();
  } finally {
    depth--;
  }
}

/** To be asked after an interrupt, which skips `finally` blocks: was anything left half done? */
export function isUnsound(): boolean {
  return depth > 0 || Object.values(require.cache).some((module) => !module?.loaded);
}
