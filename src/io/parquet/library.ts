// hyparquet's top-level calls are asynchronous and decode a whole row group at once. So only its
// modules for metadata are used, and its version is pinned.

function load() {
  return {
    ...(require('hyparquet/src/metadata.js') as typeof import('hyparquet/src/metadata.js')),
    ...(require('hyparquet/src/column.js') as typeof import('hyparquet/src/column.js')),
    ...(require('hyparquet/src/thrift.js') as typeof import('hyparquet/src/thrift.js')),
    ...(require('hyparquet/src/convert.js') as typeof import('hyparquet/src/convert.js')),
  };
}

let loaded: ReturnType<typeof load> | undefined;

export function hyparquet(): ReturnType<typeof load> {
  return (loaded ??= load());
}
