import type { SettingGroup } from '../setting';

export const uiSettings = {
  'spark.ui.enabled': {
    type: 'boolean',
    default: 'true',
    description: 'Serve the web UI and the REST API.',
  },
  'spark.ui.port': {
    type: 'integer',
    min: 0,
    max: 65535,
    default: '4040',
    description: 'The first port that the UI tries. With 0, the system picks a free one.',
  },
  'spark.port.maxRetries': {
    type: 'integer',
    min: 0,
    default: '16',
    description: 'How many further ports are tried when one is busy.',
  },
  'spark.ui.bindAddress': {
    type: 'string',
    default: '127.0.0.1',
    description:
      'The address that the UI listens on. Any but `127.0.0.1`, `::1` and `localhost` makes it require a token.',
  },
  'spark.ui.publicHost': {
    type: 'string',
    description: 'The host name in `uiWebUrl`, which the UI then also accepts in `Host` headers.',
  },
  'spark.ui.token': {
    type: 'string',
    description: 'The token that the UI requires. Unset, a random one is made where one is needed.',
  },
  'spark.ui.killEnabled': {
    type: 'boolean',
    default: 'true',
    description: 'Let the UI cancel jobs.',
  },
  'spark.ui.showConsoleProgress': {
    type: 'boolean',
    default: 'true',
    description: 'Show a progress bar on a terminal for jobs that take more than half a second.',
  },
  'spark.ui.retainedJobs': {
    type: 'integer',
    min: 1,
    default: '1000',
    description: 'How many jobs the UI and the status tracker remember.',
  },
  'spark.ui.retainedStages': {
    type: 'integer',
    min: 1,
    default: '1000',
    description: 'How many stages the UI and the status tracker remember.',
  },
  'spark.ui.retainedTasks': {
    type: 'integer',
    min: 0,
    default: '200000',
    description: 'How many tasks the UI remembers, over all stages.',
  },
  'spark.ui.retainedDeadExecutors': {
    type: 'integer',
    min: 0,
    default: '100',
    description: 'How many executors that have ended the UI remembers.',
  },
  'spark.eventLog.enabled': {
    type: 'boolean',
    default: 'false',
    description: 'Write an event log, which `spark-submit --history` shows.',
  },
  'spark.eventLog.dir': {
    type: 'string',
    default: 'spark-events',
    description: 'The local folder for event logs. It is made if it is missing.',
  },
} as const satisfies SettingGroup;
