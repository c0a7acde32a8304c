import type { SettingGroup } from '../setting';

export const fileSettings = {
  'spark.files.maxRecordSize': {
    type: 'size',
    unit: 'b',
    default: '256m',
    description: 'The longest line or record that a reader accepts.',
  },
} as const satisfies SettingGroup;
