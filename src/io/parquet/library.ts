// hyparquet's top-level calls are asynchronous and decode a whole row group at once. Its modules
// below them are neither, so those are used, and its version is pinned.

function load() {
  return {
    ...(require('hyparquet/src/metadata.js') as typeof import('hyparquet/src/metadata.js')),
    ...(require('hyparquet/src/column.js') as typeof import('hyparquet/src/column.js')),
    ...(require('hyparquet/src/datapage.js') as typeof import('hyparquet/src/datapage.js')),
    ...(require('hyparquet/src/plain.js') as typeof import('hyparquet/src/plain.js')),
    ...(require('hyparquet/src/convert.js') as typeof import('hyparquet/src/convert.js')),
  };
}

let loaded: ReturnType<typeof load> | undefined;

export function hyparquet(): ReturnType<typeof load> {
  return (loaded ??= load());
}
