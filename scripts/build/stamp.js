const { existsSync, readFileSync, readdirSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { root, writeOutput } = require('./files');

const STAMP = 'stamp.json';
const MANIFESTS = ['package.json', 'package-lock.json', 'tsconfig.json'];

/** npm runs the build before it has finished with node_modules, so only their presence counts. */
function describeInstall() {
  return ['esbuild', 'vitest'].map((name) => existsSync(`${root}/node_modules/${name}`)).join();
}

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
  const files = MANIFESTS.map(describeFile);
  const folders = ['src', 'repl', 'scripts'].filter((name) => existsSync(join(root, name))); // UNWRITTEN
  return [...files, ...folders.map(describeFolder), describeInstall()].join('');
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
