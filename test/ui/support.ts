import { type IncomingHttpHeaders, request } from 'node:http';
import type { SparkContext } from 'spark-ts';
import { expect, onTestFinished } from 'vitest';
import { folderWith, type Running, startCommand } from '../support/commands';
import { newContext } from '../support/context';

export const UI_ON = { 'spark.ui.enabled': 'true', 'spark.ui.port': '0' };
export const PATIENTLY = { timeout: 60_000, interval: 20 };

/** A context with its UI on a free port, which stops when the running test ends. */
export function contextWithUi(settings: Record<string, string> = {}): SparkContext {
  const sc = newContext({ ...UI_ON, ...settings });
  onTestFinished(() => sc.stop());
  return sc;
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
}

/** Unlike fetch, it sends the Host and Origin that it is given. */
export function send(url: string, method = 'GET', headers = {}): Promise<Reply> {
  return new Promise((resolve, reject) => {
    request(url, { method, headers, agent: false }, async (reply) => {
      const text = Buffer.concat(await reply.toArray()).toString();
      resolve({ status: reply.statusCode as number, headers: reply.headers, text });
    })
      .on('error', reject)
      .end();
  });
}

export function post(url: string): Promise<Reply> {
  return send(url, 'POST', { origin: new URL(url).origin });
}

export async function getJson(url: string) {
  const { status, text } = await send(url);
  expect(status, `${url}: ${text}`).toBe(200);
  return JSON.parse(text);
}

export function apiOf(sc: SparkContext): string {
  return `${sc.uiWebUrl}/api/v1/applications/${sc.applicationId}`;
}

/** Starts spark-submit, which is killed when the running test ends, and gives the URL it prints. */
export async function submitWithUi(
  args: string[],
  cwd?: string,
): Promise<Running & { url: string }> {
  const running = startCommand('spark-submit', ['--conf', 'spark.ui.port=0', ...args], { cwd });
  onTestFinished(async () => {
    running.child.kill('SIGKILL');
    await running.outcome;
  });
  const printed = await running.printed(/http:\S+\s/);
  return { ...running, url: /http:\S+/.exec(printed)![0] };
}

/** Runs `lines` as app.ts with a context as `sc`. The first of them is line 2. */
export async function startApp(lines: string[], flags: string[] = []) {
  const head =
    "import { SparkContext } from 'spark-ts'; const sc = new SparkContext(); console.log(sc.uiWebUrl);";
  const folder = folderWith({ 'app.ts': [head, ...lines].join('\n') });
  return { folder, ...(await submitWithUi(['--master', 'local[2]', ...flags, 'app.ts'], folder)) };
}
