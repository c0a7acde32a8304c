import type { SettingGroup } from '../setting';

export const applicationSettings = {
  'spark.master': { type: 'string', default: 'local[*]', description: 'Where the app runs.' },
  'spark.app.name': { type: 'string', default: 'spark-ts', description: 'The name of the app.' },
} as const satisfies SettingGroup;
