// What the shell shares with spark-submit.
export { prepareSource, registerScript } from '../closure';
export { createCommand } from './command';
export { formatError } from './format-error';
export { launch } from './launch';
export type { Libraries } from './libraries/libraries';
export { importModule, requireFrom } from './modules';
