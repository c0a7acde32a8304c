import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith, projectRoot, run } from '../support/commands';

it("keeps the trial cluster's folder out of git", async () => {
  const cwd = folderWith({ 'spark/jars/spark-core_2.13-4.0.1.jar': '' });
  const env = { SPARK_HOME: join(cwd, 'spark'), JAVA_HOME: join(cwd, 'no-java') };
  const script = join(projectRoot, 'scripts', 'local-cluster.js');
  // Without Java it gets as far as making the folder and a log.
  const { stderr } = await run(process.execPath, [script, 'start', 'standalone'], { cwd, env });
  expect(stderr).toContain('Java was not found');

  await run('git', ['init'], { cwd });
  const { stdout } = await run('git', ['status', '--porcelain'], { cwd });
  expect(stdout).toBe('?? spark/\n');
});
