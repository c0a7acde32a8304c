import type { SettingGroup } from '../setting';

export const driverSettings = {
  'spark.default.parallelism': {
    type: 'integer',
    min: 1,
    description:
      'Partitions for `parallelize`, `range` and shuffles that name no count. Unset, it is the number of cores, and a shuffle keeps the count of its largest parent.',
  },
  'spark.rpc.message.maxSize': {
    type: 'size',
    unit: 'm',
    default: '128m',
    description: 'The most that one closure may capture.',
  },
  'spark.log.level': {
    type: 'string',
    default: 'WARN',
    choices: ['ALL', 'TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL', 'OFF'],
    description: 'The least severe messages that are written to stderr.',
  },
  'spark.checkpoint.dir': {
    type: 'string',
    description: 'The checkpoint folder, if the app does not call `setCheckpointDir`.',
  },
  'spark.cleaner.referenceTracking': {
    type: 'boolean',
    default: 'true',
    description: 'Remove the shuffle files, cached blocks and broadcasts that nothing refers to.',
  },
} as const satisfies SettingGroup;
