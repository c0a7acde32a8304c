const { mkdirSync, renameSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');

const root = join(__dirname, '..', '..');

/** Replaces a file of dist/ in one step, since a running app may load it at any moment. */
function writeOutput(name, contents) {
  const file = join(root, 'dist', name);
  const draft = `${file}.${process.pid}.tmp`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(draft, contents);
  renameSync(draft, file);
}

module.exports = { root, writeOutput };
