import { describe, expect, it } from 'vitest';
import { folderWith, sparkSubmit } from '../support/commands';

async function submit(body, ...flags) {
  const app = `import * as fs from 'node:fs';
import { SparkConf, SparkContext, SparkFiles } from 'spark-ts';
const sc = new SparkContext();
${body}`;
  const cwd = folderWith({ 'app.ts': app, 'data.txt': 'added' });
  return sparkSubmit(['--master', 'local[2]', ...flags, 'app.ts'], { cwd });
}

describe('warnings', () => {
  it('suggests an accumulator, once, to a closure that assigns', async () => {
    const { stdout, stderr } = await submit(`let total = 0;
      for (let i = 0; i < 2; i++) sc.range(3).foreach((n) => { total += n; });
      console.log(total);`);
    expect(stdout).toBe('0\n');
    expect(stderr).toMatch(/^WARN .* at app.ts:5 assigns to `total`.*accumulator\.\n$/);
  });

  it('names a variable that changed before the first action', async () => {
    const { stdout, stderr } = await submit(`let factor = 2;
      const scaled = sc.range(3).map((n) => n * factor);
      factor = 10;
      console.log(scaled.sum(), scaled.sum());`);
    expect(stdout).toBe('6 6\n');
    expect(stderr).toMatch(/^WARN `factor` has changed since map at app.ts:5 [^\n]*\n$/);
  });

  it('names a variable that changed early in a loop, or in a place not yet seen', async () => {
    const { stdout, stderr } = await submit(`let total = 0;
      for (let i = 0; i < 60; i++) {
        let early = 1;
        const scaled = sc.range(3).map((n) => n * early);
        if (i === 15) early = 2;
        total += scaled.sum();
      }
      let late = 1;
      const scaled = sc.range(3).map((n) => n * late);
      late = 2;
      console.log(total + scaled.sum());`);
    expect(stdout).toBe('183\n');
    expect(stderr.match(/`\w+` has changed/g)).toEqual([
      '`early` has changed',
      '`late` has changed',
    ]);
  });

  it('suggests a broadcast for a large capture, and refuses a huge one', async () => {
    const { stdout, stderr } = await submit(
      `const large = new Uint8Array(2 << 20), huge = new Uint8Array(4 << 20);
      for (let i = 0; i < 2; i++) console.log(sc.range(1).map(() => large.length).first());
      sc.range(1).map(() => huge.length);`,
      '--conf=spark.rpc.message.maxSize=3',
    );
    expect(stdout).toBe('2097152\n2097152\n');
    expect(stderr.match(/WARN .*`large`.*broadcast/g)).toHaveLength(1);
    expect(stderr).toMatch(/Task not serializable.*`huge`.*spark.rpc.message.maxSize/);
  });
});

it('starts a second context after the first, and refuses what the first made', async () => {
  const { stdout } = await submit(`const [old, shared] = [sc.range(3), sc.broadcast(1)];
    sc.stop();
    const next = new SparkContext('local[1]', 'next', new SparkConf().setExecutorEnv('WORD', 'hi'));
    const attempts = [() => old.count(), () => next.range(1).union(old), () => next.range(1).map(() => shared.value)];
    for (const attempt of attempts) try { attempt(); } catch (error) { console.log(error.code); }
    console.log(next.appName, next.range(1).map(() => process.env.WORD).first());`);
  expect(stdout).toBe('CONTEXT_STOPPED\nCONTEXT_STOPPED\nTASK_NOT_SERIALIZABLE\nnext hi\n');
});

it('finds an added file on the driver and in tasks', async () => {
  const { stdout } = await submit(`sc.addFile('data.txt');
    const read = () => fs.readFileSync(SparkFiles.get('data.txt'), 'utf8');
    console.log(read(), sc.range(1).map(read).first());`);
  expect(stdout).toBe('added added\n');
});

it('frees what nothing refers to, in a loop that never yields', async () => {
  const { stdout } = await submit(
    `const files = () => fs.readdirSync('scratch', { recursive: true }).length;
    const kept = sc.range(10).keyBy((n) => n % 2).groupByKey().cache();
    kept.count();
    function round() {
      const shared = sc.broadcast([1]);
      sc.range(10).map((n) => [n, shared.value[0]]).groupByKey().cache().count();
    }
    let most = 0;
    do {
      most = Math.max(most, files());
      round();
    } while (most < 40 || files() > most / 2 || sc.getPersistentRDDs().size > 5);
    console.log(sc.getPersistentRDDs().has(kept.id), kept.count());`,
    '--conf=spark.local.dir=scratch',
  );
  expect(stdout).toBe('true 2\n');
});
