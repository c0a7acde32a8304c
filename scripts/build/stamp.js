const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const { stateOf } = require('../ensure-built');
const { root, writeOutput } = require('./files');

const SOURCE_FOLDERS = ['src', 'repl', 'scripts'];
const OTHER_INPUTS = [
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  // These two stand for the dependencies and the development dependencies.
  'node_modules/esbuild/package.json',
  'node_modules/vitest/package.json',
];

function filesIn(folder) {
  return (
    readdirSync(join(root, folder), { withFileTypes: true })
      // Editors keep their swap and lock files beside the sources.
      .filter(({ name }) => !name.startsWith('.'))
      .flatMap((entry) => {
        const path = `${folder}/${entry.name}`;
        return entry.isDirectory() ? filesIn(path) : [path];
      })
  );
}

/** The state of each input. A file added later counts once one of these changes to import it. */
function describeInputs() {
  return [...OTHER_INPUTS, ...SOURCE_FOLDERS.flatMap(filesIn)].map((path) => [path, stateOf(path)]);
}

/** Records what the build was made from, and whether it wrote declarations. */
function writeStamp(inputs, types) {
  writeOutput('stamp.json', JSON.stringify({ inputs, types }));
}

module.exports = { describeInputs, writeStamp };
