import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith, projectRoot, run } from '../support/commands';

it('names the flag that installs a missing driver', async () => {
  const app = `const sc = new (require('spark-ts').SparkContext)('local', 'app');
    const cluster = { contactPoints: ['127.0.0.1'], localDataCenter: 'here' };
    for (const use of [
      () => sc.database({ url: 'mysql://127.0.0.1/shop', table: 't' }),
      () => sc.cassandraTable('shop', 't', cluster),
      () => sc.emptyRDD().saveToCassandra('shop', 't', cluster),
    ]) {
      try { use(); } catch (error) { console.log(error.code, error.message); }
    }
    sc.stop();`;
  const cwd = folderWith({ 'app.js': app });
  const modules = join(cwd, 'node_modules');
  mkdirSync(modules);
  for (const name of readdirSync(join(projectRoot, 'node_modules'))) {
    if (name !== 'mysql2' && name !== 'cassandra-driver')
      symlinkSync(join(projectRoot, 'node_modules', name), join(modules, name));
  }
  for (const path of ['package.json', 'dist']) {
    const filter = (from: string): boolean => from !== join(projectRoot, 'dist', 'types');
    cpSync(join(projectRoot, path), join(modules, 'spark-ts', path), { recursive: true, filter });
  }
  const { stdout, stderr } = await run(process.execPath, ['app.js'], {
    cwd,
    env: { NODE_PATH: '' },
  });
  expect(stdout.trim().split('\n'), stderr).toEqual(
    [
      /^MODULE_NOT_LOADED database needs .* --packages mysql2 /,
      /^MODULE_NOT_LOADED cassandraTable needs .* --packages cassandra-driver /,
      /^MODULE_NOT_LOADED saveToCassandra needs .* --packages cassandra-driver /,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
