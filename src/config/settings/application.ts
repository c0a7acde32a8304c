import type { SettingGroup } from '../setting';

export const applicationSettings = {
  'spark.master': {
    type: 'string',
    default: 'local[*]',
    description: 'Where the app runs: `local[N]` on this machine, or the address of a cluster.',
  },
  'spark.app.name': {
    type: 'string',
    default: 'spark-ts',
    description: 'The name of the app. `spark-submit` names it after its file.',
  },
  'spark.driver.memory': {
    type: 'size',
    unit: 'm',
    description:
      "The heap limit of the driver. Give it as a flag or in a file: a running driver cannot change it. Unset, Node's own limit holds.",
  },
  'spark.files': {
    type: 'string',
    description: 'Files and folders, separated by commas, that tasks find with `SparkFiles.get`.',
  },
  'spark.archives': {
    type: 'string',
    description:
      'Archives, separated by commas, that tasks find unpacked with `SparkFiles.get`. `data.tgz#name` renames one.',
  },
  'spark.jars': {
    type: 'string',
    description:
      'Source files, package folders and npm tarballs, separated by commas, that the app may import by name. A `.jar` goes to the JVM.',
  },
  'spark.jars.packages': {
    type: 'string',
    description:
      'npm packages to install, separated by commas. A Maven coordinate goes to the JVM.',
  },
  'spark.jars.excludes': {
    type: 'string',
    description: 'Dependencies of those packages to leave out, separated by commas.',
  },
  'spark.jars.repositories': {
    type: 'string',
    description:
      'The npm registry to install from, and `@scope=URL` for the registry of a scope, separated by commas.',
  },
  'spark.jars.installScripts': {
    type: 'boolean',
    default: 'false',
    description: 'Let npm run the install scripts of those packages.',
  },
} as const satisfies SettingGroup;
