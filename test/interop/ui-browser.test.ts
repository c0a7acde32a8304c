import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../support/commands';
import { errorOf } from '../support/context';
import { contextWithUi, startApp } from '../ui/support';

const OFFLINE_FLAGS = [
  ...['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
  ...['--disable-background-networking', '--disable-component-update'],
];

let browser: Browser;

beforeAll(async () => {
  const paths = (process.env.PATH ?? '').split(delimiter).map((bin) => join(bin, 'chromium'));
  const executablePath = paths.find(existsSync);
  if (!executablePath) throw new Error('These tests need chromium on PATH.');
  browser = await chromium.launch({ executablePath, args: OFFLINE_FLAGS });
});
afterAll(() => browser?.close());

/** The test fails if the page throws, breaks its policy, or asks any other server for anything. */
async function open(url: string): Promise<Page> {
  const page = await browser.newPage();
  const faults: string[] = [];
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (line) => /Security Policy/.test(line.text()) && faults.push(line.text()));
  page.on('request', (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) faults.push(request.url());
  });
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Tabs to the link or button with this text, and presses Enter. */
async function press(page: Page, text: RegExp): Promise<void> {
  await page.locator('a, button').filter({ hasText: text }).first().waitFor();
  for (let tabs = 0; tabs < 100; tabs++) {
    await page.keyboard.press('Tab');
    const focused = page.locator('a:focus, button:focus').filter({ hasText: text });
    if ((await focused.count()) > 0) return page.keyboard.press('Enter');
  }
  throw new Error(`The keyboard cannot reach ${text}`);
}

const card = (page: Page, name: string) => page.getByRole('region', { name, exact: true });

test('every page can be reached by keyboard, in light and dark', async () => {
  const sc = contextWithUi({ 'spark.ui.token': 'for-the-test' });
  const factor = 2;
  const sums = sc
    .range(0, 600, 1, 60)
    .map((x) => [x % 7, x * factor] as const)
    .reduceByKey((a, b) => a + b, 2)
    .setName('sums')
    .cache();
  sums.count();
  sums.collect();
  const page = await open(sc.uiWebUrl as string);

  await press(page, /^collect at ui-browser\.test\.ts:\d+$/);
  await page.locator('svg .stage.skipped').waitFor();
  expect(await page.locator('svg .rdd.cached.shuffled').count()).toBe(1);
  expect(await card(page, 'Timeline').locator('.bar').count()).toBe(2);

  await press(page, /^Stages$/);
  await card(page, 'All stages').waitFor();
  await press(page, /^count at/);
  await card(page, 'Quartiles').getByText('Shuffle read').waitFor();
  await page.goto(`${sc.uiWebUrl}/#/stages/0?sort=partition&ascending=true`);
  await card(page, 'Captured variables').getByText('factor').waitFor();
  await press(page, /^Next$/);
  await page.getByText('51 to 60 of 60').waitFor();
  await press(page, /^Partition$/);
  await page.getByText('1 to 50 of 60').waitFor();
  expect(await card(page, 'Tasks').locator('td').first().textContent()).toBe('59');

  for (const [tab, text] of [
    ['Storage', 'sums'],
    ['Executors', 'Task time'],
    ['Environment', '(redacted)'],
  ]) {
    await press(page, new RegExp(`^${tab}$`));
    await page.getByText(text).first().waitFor();
  }

  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await background()).not.toBe(light);
});

test('names, errors and values appear as text', async () => {
  const markup = '<img src=x><b>bold</b>';
  const sc = contextWithUi({ 'spark.app.name': markup, 'spark.myApp.note': markup });
  sc.setJobGroup(markup, markup);
  const seen = sc.collectionAccumulator<string>(markup);
  const named = sc
    .range(0, 1, 1, 1)
    .map(() => seen.add(markup))
    .setName(markup)
    .cache();
  named.count();
  errorOf(() =>
    named.foreach(() => {
      throw new Error(markup);
    }),
  );
  const page = await open(sc.uiWebUrl as string);
  for (const route of ['jobs', 'jobs/1', 'stages/0', 'stages/1', 'storage', 'environment']) {
    await page.goto('about:blank');
    await page.goto(`${sc.uiWebUrl}/#/${route}`);
    await page.locator('main :is(td, th, pre)', { hasText: markup }).first().waitFor();
    expect(await page.locator('img, b').count()).toBe(0);
  }
});

test("a stage's page shows what the optimizer did, as text", async () => {
  const sc = contextWithUi({ 'spark.optimizer.minInputSize': '0' });
  const folder = folderWith({ 'a.csv': 'id,<b>bold</b>,other\n1,2,3\n' });
  sc.csvFile(join(folder, 'a.csv'))
    .filter((row) => row.id !== '')
    .map((row) => row['<b>bold</b>'] + Reflect.has({}, '<img src=x>'))
    .collect();
  const page = await open(`${sc.uiWebUrl}/#/stages/0`);
  const optimizer = card(page, 'Optimizer');
  await optimizer.getByText('Columns read: id, <b>bold</b>').waitFor();
  const [, filter, map] = await optimizer.locator('tr').allTextContents();
  expect(filter).toMatch(/^filter at ui-browser\.test\.ts:\d+compiled$/);
  expect(map).toMatch(/^map at (\S+:\d+)called as written\1: it .*Reflect/);
  expect(await page.locator('img, b').count()).toBe(0);
});

test('a blocked driver is followed live, profiled and cancelled', async () => {
  const app = await startApp([
    'const slow = sc.range(0, 1e12, 1, 1).map((x) => {',
    '  for (let i = 0; i < 2000; i++) x += Math.sin(i);',
    '  return x;',
    '});',
    'try { slow.sum(); } catch {}',
    'setInterval(() => {}, 1000);',
  ]);
  const page = await open(app.url);
  await press(page, /^sum at app\.ts:6$/);
  await press(page, /^Stage 0/);
  await page
    .getByText(/\d records/)
    .first()
    .waitFor();
  await press(page, /^Profile/);
  await card(page, 'CPU profile').getByText('app.ts:3').waitFor();
  await press(page, /^Jobs$/);
  await press(page, /^Cancel$/);
  await page.getByText('Cancelled', { exact: true }).waitFor();
  app.child.kill();
  await page.getByText('no longer answers').waitFor();
});
