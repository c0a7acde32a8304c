import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { useContext } from '../support/context';
import { bothOutcomes, kinds, needingPreparation } from './kinds';

const sc = useContext();

describe('gives on an executor what it gives on the driver', () => {
  test.for(Object.entries(kinds))('%s', async ([, kind]) => {
    const [remote, local] = await bothOutcomes(sc, kind);
    expect(remote).toBe(local);
  });
});

describe('is refused with a fix where there is no compile step', () => {
  test.for(Object.entries(needingPreparation))('%s', async ([, kind]) => {
    await expect(bothOutcomes(sc, kind)).rejects.toThrow(
      /local variable|in an object|in the constructor/,
    );
  });
});

test("follows the application's changes to its time zone, environment and built-in types", () => {
  const run = (fn: () => unknown) => sc.range(1).map(fn).first();
  const read = () => [new Date(0).getHours(), process.env['CHANGED' + '_LATER']];
  const before = read();
  vi.stubEnv('TZ', 'Asia/Tokyo').stubEnv('CHANGED_LATER', 'yes');
  expect(run(read)).toEqual([9, 'yes']);
  vi.unstubAllEnvs();
  expect(run(read)).toEqual(before);

  const strings = String.prototype as { shouted?: () => string };
  strings.shouted = function () {
    return `${this}!`;
  };
  onTestFinished(() => void delete strings.shouted);
  expect(run(() => ('hey' as typeof strings).shouted!())).toBe('hey!');
});
