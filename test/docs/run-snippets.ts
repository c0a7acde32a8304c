// Runs inside spark-submit, so that the snippets are compiled as a user's application is.
import { deepStrictEqual, equal } from 'node:assert/strict';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SparkContext } from 'spark-ts';

interface SnippetModule {
  /** Whether it makes a context of its own, so that none may be running. */
  ownsContext: boolean;
  /** How many `// =>` comments it has. */
  claims: number;
  run(
    sc: SparkContext,
    check: (line: number, actual: unknown, expected: unknown) => void,
  ): Promise<void>;
}

/** Writes failures.json: for each snippet, why it failed, or null. */
export async function runSnippets(snippets: (() => SnippetModule)[]): Promise<void> {
  const folder = process.cwd();
  const failures = [];
  for (const load of snippets) {
    process.chdir(mkdtempSync(join(folder, 'work-')));
    failures.push(
      await runSnippet(load).then(
        () => null,
        (error) => String(error),
      ),
    );
  }
  SparkContext.active()?.stop();
  writeFileSync(join(folder, 'failures.json'), JSON.stringify(failures));
}

async function runSnippet(load: () => SnippetModule): Promise<void> {
  const { ownsContext, claims, run } = load();
  const shared = SparkContext.getOrCreate();
  if (ownsContext) shared.stop();
  else shared.clearJobGroup();
  const checked = new Set<number>();
  try {
    await run(shared, (line, actual, expected) => {
      // The maps that actions return are of a subclass, which a snippet cannot write.
      deepStrictEqual(actual instanceof Map ? new Map(actual) : actual, expected);
      checked.add(line);
    });
  } finally {
    if (SparkContext.active() !== shared) SparkContext.active()?.stop();
  }
  equal(checked.size, claims, 'A `// =>` follows no statement that ran.');
}
