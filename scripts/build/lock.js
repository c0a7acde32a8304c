const { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

// Covers an owner that died and whose process id is in use again.
const ABANDONED_AFTER_MS = 15 * 60_000;

function isAlive(pid) {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}

function evictDeadOwner(lock) {
  for (const owner of readdirSync(lock)) {
    const file = join(lock, owner);
    const since = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
    if (!isAlive(Number(owner)) || Date.now() - since > ABANDONED_AFTER_MS) {
      rmSync(file, { force: true });
    }
  }
}

/**
 * Runs `work` while no other process does. The lock is a folder that holds a file named after its
 * owner. A rename can only replace an empty folder, so two processes can never both take it.
 */
function withLock(folder, onWait, work) {
  const lock = join(folder, 'held');
  const claim = join(folder, `claim-${process.pid}`);
  mkdirSync(claim, { recursive: true });
  for (;;) {
    writeFileSync(join(claim, String(process.pid)), '');
    try {
      renameSync(claim, lock);
      break;
    } catch (error) {
      if (error.code !== 'ENOTEMPTY' && error.code !== 'EEXIST') throw error;
    }
    onWait();
    evictDeadOwner(lock);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  }
  try {
    work();
  } finally {
    rmSync(join(lock, String(process.pid)), { force: true });
  }
}

module.exports = { withLock };
