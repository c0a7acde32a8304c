// Installs and builds a clone that needs it. With --dev the declarations must be current too.
const { existsSync, readFileSync, statSync } = require('node:fs');

const root = `${__dirname}/..`;

/** A number that changes when a file does. Every launch in a clone asks this of every source. */
function stateOf(path) {
  const stats = statSync(`${root}/${path}`, { throwIfNoEntry: false });
  return stats ? stats.mtimeMs + stats.size : 0;
}

function isFresh(dev) {
  try {
    const { inputs, types } = JSON.parse(readFileSync(`${root}/dist/stamp.json`, 'utf8'));
    return (types || !dev) && inputs.every((input) => stateOf(input[0]) === input[1]);
  } catch {
    return false;
  }
}

function ensureBuilt({ dev = false } = {}) {
  // An installed package is built already, and has no sources.
  if (!existsSync(`${root}/src/main.ts`) || isFresh(dev)) return;
  try {
    require('./build/set-up').setUp(() => isFresh(dev));
  } catch (error) {
    console.error(`spark-ts could not be set up: ${error.message}`);
    process.exit(1);
  }
}

if (require.main === module) ensureBuilt({ dev: process.argv.includes('--dev') });

module.exports = { ensureBuilt, stateOf };
