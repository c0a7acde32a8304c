const { readFileSync, readdirSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { root, writeOutput } = require('./files');

const STAMP = 'stamp.json';

function describeFile(path) {
  const stats = statSync(`${root}/${path}`, { throwIfNoEntry: false });
  return `${path} ${stats?.size} ${stats?.mtimeMs}\n`;
}

function describeFolder(path) {
  let description = '';
  for (const entry of readdirSync(`${root}/${path}`, { withFileTypes: true })) {
    // Editors keep their swap and lock files beside the sources.
    if (entry.name.startsWith('.')) continue;
    description += (entry.isDirectory() ? describeFolder : describeFile)(`${path}/${entry.name}`);
  }
  return description;
}

/** Changes whenever an input of the build does. Every launch in a clone asks, so it reads none. */
function describeSources() {
  const files = ['package.json', 'package-lock.json', 'tsconfig.json'].map(describeFile);
  const folders = ['src', 'repl', 'scripts'].filter((name) =>
    require('node:fs').existsSync(join(root, name)),
  ); // UNWRITTEN
  return [...files, ...folders.map(describeFolder)].join('');
}

/** What the last build was made from, and whether it wrote declarations. */
function readStamp() {
  try {
    return JSON.parse(readFileSync(join(root, 'dist', STAMP), 'utf8'));
  } catch {
    return undefined;
  }
}

function writeStamp(stamp) {
  writeOutput(STAMP, JSON.stringify(stamp));
}

module.exports = { describeSources, readStamp, writeStamp };
