const { readFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const esbuild = require('esbuild');
const { root, writeOutput } = require('./files');
const { licenceNotices } = require('./runtime');

const PAGES = join(root, 'src', 'ui', 'pages');

/** Bundles the web UI's pages, with the packages that they use, into dist/ui. */
async function buildUi() {
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: [join(PAGES, 'app.tsx')],
    outdir: 'dist/ui',
    bundle: true,
    minify: true,
    target: 'es2022',
    legalComments: 'none',
    write: false,
    metafile: true,
    logLevel: 'error',
  });
  for (const { path, contents } of outputFiles) writeOutput(join('ui', basename(path)), contents);
  writeOutput('ui/index.html', readFileSync(join(PAGES, 'index.html')));
  writeOutput('ui/THIRD-PARTY-NOTICES.txt', licenceNotices(Object.keys(metafile.inputs)));
}

module.exports = { buildUi };
