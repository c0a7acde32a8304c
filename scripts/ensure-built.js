// Installs and builds a clone that needs it. With --dev the declarations must be current too.
const { existsSync } = require('node:fs');

function isFresh(dev) {
  const { describeSources, readStamp } = require('./build/stamp');
  const stamp = readStamp();
  return stamp?.sources === describeSources() && (stamp.types || !dev);
}

function ensureBuilt({ dev = false } = {}) {
  // An installed package is built already, and has no sources.
  if (!existsSync(`${__dirname}/../src/main.ts`) || isFresh(dev)) return;
  try {
    require('./build/set-up').setUp(() => isFresh(dev));
  } catch (error) {
    console.error(`spark-ts could not be set up: ${error.message}`);
    process.exit(1);
  }
}

if (require.main === module) ensureBuilt({ dev: process.argv.includes('--dev') });

module.exports = { ensureBuilt };
