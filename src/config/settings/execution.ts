import type { SettingGroup } from '../setting';

export const executionSettings = {
  'spark.executor.memory': {
    type: 'size',
    unit: 'm',
    description:
      "The memory of each executor. Unset, local executors share half of the machine's or the container's memory, with at least 256m each if the container has room.",
  },
  'spark.memory.fraction': {
    type: 'fraction',
    default: '0.6',
    description:
      "The part of an executor's heap that operators and the cache share. The rest is for the objects of your own functions.",
  },
  'spark.optimizer.enabled': {
    type: 'boolean',
    default: 'true',
    description:
      'Whether [the optimizer](optimizer.md) compiles closures. It changes only the time.',
  },
  'spark.optimizer.minInputSize': {
    type: 'size',
    unit: 'b',
    default: '256k',
    description:
      'A smaller partition of a file is not worth compiling a loop for. For Parquet, it is an eighth of this.',
  },
  'spark.local.dir': {
    type: 'string',
    description:
      "Where shuffle files, spills and cached blocks go. Unset, it is `SPARK_LOCAL_DIRS` or the system's temporary folder. Given several folders, separated by commas, the embedded engine uses the first that it can write to.",
  },
  'spark.driver.maxResultSize': {
    type: 'size',
    unit: 'b',
    default: '1g',
    description:
      'The most encoded bytes that one job may return to the driver. 0 means no limit. On the embedded engine, `top`, `takeOrdered`, `histogram` and `countApproxDistinct` may return this much from each task.',
  },
  'spark.task.stallWarning': {
    type: 'duration',
    default: '60s',
    description:
      'How long a task may go without reading a batch of records or ending an asynchronous call before a warning names it. 0 means never.',
  },
  'spark.locality.wait': {
    type: 'duration',
    default: '3s',
    description:
      'How long an executor stays idle before it takes a task whose cached block is in another executor.',
  },
  'spark.scheduler.mode': {
    type: 'string',
    default: 'FIFO',
    choices: ['FIFO', 'FAIR'],
    description:
      'Whether jobs that run at the same time get the executors in the order of their start, or [share them](scheduling.md).',
  },
  'spark.scheduler.allocation.file': {
    type: 'string',
    description:
      'The XML file that describes the pools under `FAIR`. Unset, it is `fairscheduler.xml` in the configuration folder, if there is one.',
  },
} as const satisfies SettingGroup;
