import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  sparkSettings,
  workerBytes,
  writeProperties,
} from '../../src/engine/apache/spark-settings';
import { readProperties, Settings } from '../../src/config';
import { folderWith } from '../support/commands';

const MB = 2 ** 20;
const yarn = (given: Record<string, string>) =>
  new Settings(Object.entries({ 'spark.master': 'yarn', ...given }));

it("counts the workers' heaps in the container's request", () => {
  const settings = yarn({ 'spark.executor.memory': '10g', 'spark.executor.cores': '4' });
  expect(workerBytes(settings)).toBe(2560 * MB);
  expect(sparkSettings(settings).get('spark.executor.memoryOverhead')).toBe(`${1024 + 10240}m`);

  const chosen = { 'spark.node.memory': '300m', 'spark.executor.memoryOverhead': '1g' };
  const conf = sparkSettings(yarn({ ...chosen, 'spark.executor.cores': '2' }));
  expect(conf.get('spark.executor.memoryOverhead')).toBe('1624m');
  expect(conf.has('spark.driver.memoryOverhead')).toBe(false);
});

it("counts a Node driver in the cluster in its container's request", () => {
  const settings = yarn({ 'spark.submit.deployMode': 'cluster', 'spark.driver.memory': '2g' });
  expect(sparkSettings(settings).get('spark.driver.memoryOverhead')).toBe(`${384 + 2048}m`);
});

it('gives the JVM only its own libraries, and every other setting as it is', () => {
  const conf = sparkSettings(
    yarn({
      'spark.jars': '/lib/a.ts,/lib/b.jar',
      'spark.jars.packages': 'lodash@4,org.example:tool:1.0',
      'spark.jars.excludes': 'left-pad',
      'spark.kerberos.principal': 'me@EXAMPLE',
      'spark.speculation': 'true',
    }),
  );
  expect(Object.fromEntries(conf)).toMatchObject({
    'spark.jars': '/lib/b.jar',
    'spark.jars.packages': 'org.example:tool:1.0',
    'spark.kerberos.principal': 'me@EXAMPLE',
    'spark.speculation': 'true',
  });
  expect(conf.has('spark.jars.excludes')).toBe(false);
});

it('writes any text as a property', () => {
  const file = join(folderWith(), 'spark.properties');
  const value = 'a=b\\c\n#d: é 😀';
  writeProperties(file, [['spark.odd name', value]]);
  expect(readProperties(file)).toMatchObject([{ name: 'spark.odd name', value }]);
});
