// Writes docs/settings.md and the template in conf/ from the table. Run by `npm run docs:settings`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { settingsDocuments } from './settings-documents';

for (const [path, text] of Object.entries(settingsDocuments())) {
  const file = join(__dirname, '..', path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}
