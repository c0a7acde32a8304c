import { readdirSync, readFileSync, statSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../support/commands';
import { errorOf } from '../support/context';
import { apiOf, contextWithUi, getJson, post, send } from './support';

const QUIET = { 'spark.log.level': 'ERROR' };

async function busyPort(): Promise<number> {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

test('it binds loopback and refuses a foreign Host', async () => {
  const url = contextWithUi().uiWebUrl as string;
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  const statusFor = async (host: string) => (await send(url, 'GET', { host })).status;
  for (const host of ['localhost:8080', '127.0.0.1', '[::1]:1']) {
    expect(await statusFor(host)).toBe(200);
  }
  for (const host of ['other.example', 'localhost.other.example:4040', '127.0.0.1@other.example']) {
    expect(await statusFor(host)).toBe(403);
  }
  expect((await send(url)).headers['content-security-policy']).toContain("default-src 'none'");
});

test('only a same-origin POST cancels a job', async () => {
  const sc = contextWithUi();
  const job = sc
    .range(1e15)
    .filter((x) => x < 0)
    .async.count();
  const outcome = job.catch((error) => error);
  const cancel = `${sc.uiWebUrl}/ui/jobs/0/cancel`;
  expect((await send(cancel)).status).toBe(405);
  expect((await send(cancel, 'POST')).status).toBe(403);
  for (const origin of ['http://other.example', 'http://127.0.0.1:1', 'null']) {
    expect((await send(cancel, 'POST', { origin })).status).toBe(403);
  }
  expect((await getJson(`${apiOf(sc)}/jobs/0`)).status).toBe('RUNNING');
  expect((await post(cancel)).status).toBe(200);
  expect(await outcome).toMatchObject({ code: 'JOB_CANCELLED', message: /web UI/ });
  expect((await post(cancel)).status).toBe(409);
});

test('spark.ui.killEnabled=false refuses a cancel', async () => {
  const sc = contextWithUi({ 'spark.ui.killEnabled': 'false' });
  sc.range(1).count();
  expect((await post(`${sc.uiWebUrl}/ui/jobs/0/cancel`)).status).toBe(403);
});

// Only Linux answers on all of 127.0.0.0/8.
test.runIf(process.platform === 'linux')('bound elsewhere, it requires a token', async () => {
  const sc = contextWithUi({ 'spark.ui.bindAddress': '127.0.0.2' });
  const { origin, pathname } = new URL(sc.uiWebUrl as string);
  expect(pathname).toMatch(/^\/token\/[\w-]{32}$/);
  for (const path of ['/', '/app.js', '/api/v1/applications', '/token/wrong/api/v1/applications']) {
    expect((await send(origin + path)).status).toBe(401);
  }
  expect(await getJson(`${apiOf(sc)}/jobs`)).toEqual([]);
  expect((await send(origin + pathname)).headers.location).toBe(`${pathname}/`);
  const authorization = `Bearer ${pathname.split('/')[2]}`;
  expect((await send(origin, 'GET', { authorization })).status).toBe(200);
  expect((await send(origin, 'GET', { authorization, host: 'other.example' })).status).toBe(403);
});

test('secrets and captured values are in no reply and not in the event log', async () => {
  const folder = folderWith();
  const sc = contextWithUi({
    'spark.eventLog.enabled': 'true',
    'spark.eventLog.dir': folder,
    'spark.ui.token': 'hush/1',
    'spark.hadoop.fs.s3a.secret.key': 'hush2',
    'spark.myApp.database': 'postgres://ann:hush3@db/shop?password=hush4',
  });
  const captured = 'hush5';
  sc.setJobDescription('Reads https://ann:hush6@host/');
  const failing = sc.range(1).map(() => {
    throw Object.assign(new Error('No answer from postgres://ann:hush7@db'), { captured });
  });
  errorOf(() => failing.count());
  const rest = ['environment', 'jobs', 'stages/0'].map((route) => `${apiOf(sc)}/${route}`);
  const pages = ['environment', 'jobs/0', 'stages/0'].map((route) => `${sc.uiWebUrl}/ui/${route}`);
  const replies = JSON.stringify(await Promise.all([...rest, ...pages].map(getJson)));
  sc.stop();
  const file = join(folder, readdirSync(folder)[0]);
  for (const text of [replies, readFileSync(file, 'utf8')]) {
    expect(text).not.toMatch(/hush|"encoded"/);
    for (const kept of ['spark.myApp.database', 'No answer from', '"captured"']) {
      expect(text).toContain(kept);
    }
  }
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('a busy port makes it take a later one', async () => {
  const port = await busyPort();
  const sc = contextWithUi({ 'spark.ui.port': String(port) });
  expect(Number(new URL(sc.uiWebUrl as string).port)).toBeGreaterThan(port);
});

test('jobs run although there is no port and the event log cannot be written', async () => {
  const sc = contextWithUi({
    ...QUIET,
    'spark.ui.port': String(await busyPort()),
    'spark.port.maxRetries': '0',
    'spark.eventLog.enabled': 'true',
    'spark.eventLog.dir': join(folderWith({ file: '' }), 'file'),
  });
  expect(sc.uiWebUrl).toBeUndefined();
  expect(sc.range(5).count()).toBe(5);
});

test('jobs run on after a client that speaks no HTTP, and one that hangs up', async () => {
  const sc = contextWithUi();
  const { hostname, port } = new URL(sc.uiWebUrl as string);
  await connect(Number(port), hostname).end('nonsense\r\n\r\n').toArray();
  const socket = connect(Number(port), hostname);
  await new Promise((sent) =>
    socket.write('GET /app.js HTTP/1.1\r\nHost: localhost\r\n\r\n', sent),
  );
  socket.resetAndDestroy();
  expect(sc.range(5).count()).toBe(5);
  expect(await getJson(`${apiOf(sc)}/jobs`)).toHaveLength(1);
});

test('spark.ui.enabled=false turns it off, and leaves the status tracker', () => {
  const sc = contextWithUi({ 'spark.ui.enabled': 'false' });
  sc.range(5).count();
  expect(sc.uiWebUrl).toBeUndefined();
  expect(sc.statusTracker().getJobInfo(0)?.status).toBe('SUCCEEDED');
});
