import type { SettingGroup } from '../setting';

export const uiSettings = {} as const satisfies SettingGroup;
