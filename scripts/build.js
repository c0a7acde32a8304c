// Builds dist/. With --no-types it leaves the declarations as they are, which is much quicker.
const { buildLoader, buildRuntime } = require('./build/runtime');
const { describeSources, writeStamp } = require('./build/stamp');
const { buildStubs } = require('./build/stubs');

async function build(types) {
  const sources = describeSources();
  await Promise.all([buildRuntime(), buildLoader(), buildStubs()]);
  types &&= require('node:fs').existsSync(`${__dirname}/../src/index.ts`); // UNWRITTEN
  if (types) require('./build/declarations').buildDeclarations();
  writeStamp({ sources, types });
}

build(!process.argv.includes('--no-types')).catch((error) => {
  // esbuild has already printed its own errors.
  if (!error.errors) console.error(error);
  process.exitCode = 1;
});
