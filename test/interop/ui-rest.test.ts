import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, projectRoot, run } from '../support/commands';
import { contextWithUi, send } from '../ui/support';
import { installSpark } from './support/spark';

const ROUTES = [
  'version',
  'applications',
  'applications/none',
  ...[
    ...['', '/jobs', '/jobs/1', '/jobs?status=failed', '/jobs/9'],
    ...['/stages', '/stages/0', '/stages/1/0?withSummaries=true', '/stages/9', '/stages/0/9'],
    ...[
      'taskList',
      'taskList?sortBy=-runtime&length=1',
      'taskSummary',
      'taskSummary?quantiles=x',
    ].map((route) => `/stages/0/0/${route}`),
    ...['/executors', '/allexecutors', '/storage/rdd', '/storage/rdd/RDD', '/storage/rdd/99'],
    '/environment',
  ].map((route) => `applications/APP${route}`),
];

/** Entries of free-form maps, which Spark fills with facts about its JVM. */
const OUR_OWN = /\.(runtime\.nodeVersion|attributes\.pid):/;
const SAME_VALUE =
  /^(jobId|stageIds?|attemptId|status|jobGroup|quantiles|completed|num[A-Z]\w+|index|attempt)$/;

/** Every path in a reply with the type at its end. Ids that serve as keys count as one. */
function shapeOf(value: unknown, path = ''): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => shapeOf(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) {
    const isTime = /^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}GMT$/.test(String(value));
    return [`${path}: ${isTime ? 'time' : typeof value}`];
  }
  return Object.entries(value).flatMap(([key, part]) =>
    shapeOf(part, `${path}.${/^(\d+|driver)$/.test(key) ? 'ID' : key}`),
  );
}

/** The fields that must be equal for the same program. Spark lists stage ids in no fixed order. */
function counts(body: unknown): unknown[] {
  return [body].flat().map((item) =>
    Object.entries(item as object)
      .filter(([key]) => SAME_VALUE.test(key))
      .map(([key, value]) => `${key}=${[value].flat().sort()}`)
      .sort(),
  );
}

test("the REST API has Spark's routes, statuses, field names and counts", async () => {
  const spark = await installSpark();
  const script = join(projectRoot, 'test/interop/ui-spark-replies.py');
  const env = { ...spark.env, JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1' };
  const outcome = await run(spark.python, [script, ...ROUTES], { env, cwd: folderWith() });
  expect(outcome.status, outcome.stderr).toBe(0);
  const replies = JSON.parse(outcome.stdout.trim().split('\n').at(-1) as string);

  const sc = contextWithUi();
  sc.setJobGroup('group', 'description');
  const sums = sc
    .range(0, 100, 1, 2)
    .map((x) => [x % 3, x] as const)
    .reduceByKey((a, b) => Math.max(a, b), 2)
    .cache();
  sums.count();
  sums.count();

  for (const [at, route] of ROUTES.entries()) {
    const path = route.replace('APP', sc.applicationId).replace('RDD', String(sums.id));
    const { status, text } = await send(`${sc.uiWebUrl}/api/v1/${path}`);
    expect.soft(status, route).toBe(replies[at].status);
    if (status !== 200 || replies[at].status !== 200) continue;
    const [ours, theirs] = [JSON.parse(text), replies[at].body];
    const known = new Set(shapeOf(theirs));
    const foreign = shapeOf(ours).filter((field) => !known.has(field) && !OUR_OWN.test(field));
    expect.soft([...new Set(foreign)], route).toEqual([]);
    if (!/executors|sortBy/.test(route)) expect.soft(counts(ours), route).toEqual(counts(theirs));
  }
});
