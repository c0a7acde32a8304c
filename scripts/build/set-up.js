const { spawnSync } = require('node:child_process');
const { readFileSync, writeSync } = require('node:fs');
const { join } = require('node:path');
const { root } = require('./files');
const { withLock } = require('./lock');

const readJson = (...path) => JSON.parse(readFileSync(join(root, ...path), 'utf8'));

/** npm writes its own record of node_modules last, so an install that broke off has none. */
function isInstalled() {
  try {
    const present = readJson('node_modules', '.package-lock.json').packages;
    return Object.entries(readJson('package-lock.json').packages).every(
      ([path, { version, optional }]) =>
        path === '' || optional || present[path]?.version === version,
    );
  } catch {
    return false;
  }
}

/** Keeps the output back unless the command fails: stdout belongs to the user's app. */
function run(command, args) {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd: root,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  if (status === 0) return;
  const detail = error?.message ?? stdout + stderr;
  throw new Error(`'${[command, ...args].join(' ')}' failed in ${root}\n${detail}`.trimEnd());
}

/** Installs and builds, unless another process has done so by the time it is our turn. */
function setUp(isFresh) {
  let announced = false;
  const announce = (doing) => {
    if (!announced) writeSync(2, `spark-ts: ${doing} first; later runs start at once.\n`);
    announced = true;
  };
  const onWait = () => announce('waiting for another process to build');
  withLock(join(root, '.build-lock'), onWait, () => {
    if (isFresh()) return;
    if (!isInstalled()) {
      announce('installing and building');
      const flags = ['--include=dev', '--ignore-scripts', '--no-save', '--no-audit', '--no-fund'];
      run('npm', ['install', ...flags]);
    }
    announce('building');
    run(process.execPath, [join('scripts', 'build.js')]);
  });
}

module.exports = { setUp };
