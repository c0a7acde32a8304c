import type { SettingGroup } from '../setting';

export const executionSettings = {
  'spark.executor.memory': {
    type: 'size',
    unit: 'm',
    description: 'The memory of each executor.',
  },
} as const satisfies SettingGroup;
