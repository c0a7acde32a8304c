import { keepSigintWatchdog, loadBuiltins } from './node-internals';

/** An executor process of the embedded engine. It lives until its link to the engine closes. */
export function main(): void {
  loadBuiltins(['node:net', 'node:v8', 'node:perf_hooks', 'node:zlib']);
  keepSigintWatchdog();
  (require('./serve') as typeof import('./serve')).serve();
}
