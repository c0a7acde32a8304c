import { messageOf, SparkError } from '../../base/errors';
import type { Settings } from '../../config';
import { listen } from '../server/listen';
import { StatusStore } from '../status/store';
import { replay } from './replay';

/** Serves the web UI of the application in an event log, until the process is ended. */
export async function showHistory(file: string, settings: Settings): Promise<void> {
  const store = new StatusStore(settings);
  await replay(file, store);
  const url = await listen(settings, store, {}).catch((error: unknown) => {
    throw new SparkError('UI_FAILED', `The web UI cannot start: ${messageOf(error)}`);
  });
  process.stdout.write(`The history of ${store.application.id} is at ${url} (Ctrl-C stops it)\n`);
}
