import type { SettingGroup } from '../setting';

export const clusterSettings = {
  'spark.engine': {
    type: 'string',
    choices: ['embedded', 'apache'],
    description:
      '`apache` sends a local master to Apache Spark too. Every other master always goes there.',
  },
  'spark.submit.deployMode': {
    type: 'string',
    default: 'client',
    choices: ['client', 'cluster'],
    description: 'Whether the driver runs on this machine or inside the cluster.',
  },
  'spark.executor.cores': {
    type: 'integer',
    min: 1,
    description: 'The tasks that each executor of a cluster runs at once.',
  },
  'spark.executor.instances': {
    type: 'integer',
    min: 0,
    description: 'The number of executors on YARN and Kubernetes.',
  },
  'spark.cores.max': {
    type: 'integer',
    min: 1,
    description: 'The most cores that the app takes from a standalone cluster.',
  },
  'spark.yarn.queue': { type: 'string', description: 'The YARN queue to submit to.' },
  'spark.kerberos.principal': { type: 'string', description: 'The Kerberos name to log in with.' },
  'spark.kerberos.keytab': { type: 'string', description: 'The keytab file of that name.' },
  'spark.submit.proxyUser': {
    type: 'string',
    description: 'The user that the app acts as on the cluster.',
  },
} as const satisfies SettingGroup;
