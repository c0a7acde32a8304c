import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { settingsDocuments } from '../../scripts/settings-documents';
import { readProperties } from '../../src/config';
import { SETTING_GROUPS } from '../../src/config/table';
import { folderWith, projectRoot } from '../support/commands';

test.each(Object.entries(settingsDocuments()))(
  '%s is as `npm run docs:settings` writes it',
  (path, text) => {
    expect(readFileSync(join(projectRoot, path), 'utf8')).toBe(text);
  },
);

test('the template, with its lines switched on, gives each setting its default once', () => {
  const template = settingsDocuments()['conf/spark-defaults.conf.template'];
  const file = join(folderWith({ conf: template.replace(/^# /gm, '') }), 'conf');
  const rows = Object.values(SETTING_GROUPS).flatMap((group) => Object.entries(group));
  const entries = readProperties(file).map(({ name, value }) => [name, value]);
  expect(entries).toEqual(rows.map(([name, setting]) => [name, setting.default ?? '']));
  expect(new Map(rows).size).toBe(rows.length);
});
