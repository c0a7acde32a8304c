export { checkSetting } from './check';
export { launchSettings, mergeSettings, readDefaults, setLaunchSettings } from './launch';
export { type Master, parseMaster, usesApache } from './master';
export { type GivenSetting, readProperties } from './properties';
export { redact } from './redact';
export { Settings } from './settings';
export type { SettingName } from './table';
export { formatBytes, splitList } from './values';
