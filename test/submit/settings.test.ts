import Zip from 'adm-zip';
import { expect, test } from 'vitest';
import { project, tarballOf } from './helpers';

const printsSettings = `import { SparkConf, SparkContext } from 'spark-ts';
  const conf = new SparkContext(new SparkConf().set('spark.my.code', 'code')).getConf();
  console.log(process.argv.slice(2).map((name) => conf.get('spark.' + name, 'unset')).join());`;

test('code beats flags, which beat --conf, which beats the defaults file', async () => {
  const { output } = project({
    'app.ts': printsSettings,
    'conf/spark-defaults.conf': [
      'master local',
      ...['my.code', 'app.name', 'my.conf', 'my.file'].map((name) => `${name} file`),
    ]
      .map((line) => `spark.${line}\r\n`)
      .join(''),
  });
  const flags = [
    '--name',
    'flag',
    '-c',
    'spark.app.name=conf',
    '-c',
    'spark.my.code=conf',
    '--conf',
    'spark.my.conf=a=b',
  ];
  expect(await output(...flags, 'app.ts', 'my.code', 'app.name', 'my.conf', 'my.file')).toBe(
    'code,flag,a=b,file',
  );
});

test('--properties-file replaces the defaults file, unless both are asked for', async () => {
  const { output } = project({
    'app.ts': printsSettings,
    'conf/spark-defaults.conf': 'spark.my.a default\nspark.my.b default',
    mine: 'spark.my.a mine\nspark.master local',
  });
  const args = ['--properties-file', 'mine', 'app.ts', 'my.a', 'my.b'];
  expect(await output(...args)).toBe('mine,unset');
  expect(await output('--load-spark-defaults', ...args)).toBe('mine,default');
});

test('a bad value names the setting and its origin', async () => {
  const { submit } = project({
    'app.ts': '',
    'conf/spark-defaults.conf': '\nspark.executor.memory lots',
  });
  expect((await submit('app.ts')).stderr).toMatch(
    /^spark.executor.memory is 'lots' \(from .*spark-defaults.conf:2\)/,
  );
  expect((await submit('--executor-memory', '2x', 'app.ts')).stderr).toContain(
    "'2x' (from --executor-memory)",
  );
});

test('a misspelt name and a flag without effect get one warning each', async () => {
  const flags = [
    '-c',
    'spark.executor.memroy=1g',
    '-c',
    'spark.sql.ansi.enabled=true',
    '--queue',
    'q',
    '--packages',
    'a.b:c:1',
  ];
  const { status, stderr } = await project({ 'app.ts': printsSettings }).submit(
    '--master',
    'local',
    ...flags,
    'app.ts',
  );
  expect(status).toBe(0);
  expect(stderr.trimEnd().split('\n')).toEqual([
    'WARN Unknown setting spark.executor.memroy (from --conf). Did you mean spark.executor.memory?',
    'WARN --queue has no effect with the master local.',
    'WARN a.b:c:1 has no effect with the master local, which runs no JVM.',
  ]);
});

test('--verbose shows origins on stderr, and no secret', async () => {
  const { stdout, stderr } = await project({ 'app.ts': '' }).submit(
    '-v',
    '--master',
    'local',
    '-c',
    'spark.db.password=hunter2',
    'app.ts',
  );
  expect(stderr).toContain('spark.master=local (from --master)');
  expect(stderr).toContain('spark.db.password=');
  expect([stdout, stderr.includes('hunter2')]).toEqual(['', false]);
});

test('tasks find --files, and --archives unpacked', async () => {
  const zip = new Zip();
  zip.addFile('in/z.txt', Buffer.from('zip'));
  const { output } = project({
    '词 1.txt': 'file',
    'data.tgz': tarballOf({ 't.txt': 'tar' }),
    'data.zip': zip.toBuffer(),
    'app.ts': `import { SparkContext, SparkFiles } from 'spark-ts';
      import { readFileSync } from 'node:fs';
      process.chdir('/');
      const names = new SparkContext('local', 'x').parallelize(process.argv.slice(2));
      console.log(names.map((name) => readFileSync(SparkFiles.get(name), 'utf8')).collect().join());`,
  });
  const flags = [
    '--files',
    '词 1.txt,词 1.txt#alias',
    '--archives',
    'data.tgz#t',
    '--archives',
    'data.zip',
  ];
  expect(
    await output(...flags, 'app.ts', '词 1.txt', 'alias', 't/t.txt', 'data.zip/in/z.txt'),
  ).toBe('file,file,tar,zip');
});

test('a damaged archive is refused', async () => {
  const whole = tarballOf({ 'a.txt': Array.from({ length: 5000 }, (_, i) => i).join() });
  const { submit } = project({
    'app.ts': '',
    'cut.tgz': whole.subarray(0, whole.length / 2),
    'text.zip': 'text',
  });
  for (const archive of ['cut.tgz', 'text.zip']) {
    expect(await submit('--archives', archive, 'app.ts')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Cannot unpack'),
    });
  }
});
