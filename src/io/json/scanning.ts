import type { Scan, Shape } from '../scan/scan';
import type { JsonJob, JsonRows } from '../scan/scan-json-rows';
import type { Region } from '../scan/text-memory';
import { ShapedParser } from './shapes';

const SHAPE: Shape = { kind: 'json' };

let loaded: typeof JsonRows | undefined;

/** It loads WebAssembly, which works only if there is a region. */
const jsonRows = (): typeof JsonRows =>
  (loaded ??= (require('../scan/scan-json-rows') as typeof import('../scan/scan-json-rows'))
    .JsonRows);

/** Prepares the chunks of one file for the kernel, if the loop wants them and there is room. */
export class JsonScanning {
  private region: Region | undefined;
  private readonly parser = new ShapedParser();

  constructor(private readonly scan: Scan) {}

  lines(chunk: string): ReturnType<typeof JsonRows.ofLines> {
    const job = this.job();
    return job && jsonRows().ofLines(chunk, job);
  }

  values(chunk: string): JsonRows | undefined {
    const job = this.job();
    return job && jsonRows().ofValues(chunk, job);
  }

  private job(): JsonJob | undefined {
    const { scan, parser } = this;
    const region = scan.wants(SHAPE) ? (this.region ??= scan.region()) : undefined;
    return region && { shape: SHAPE, paths: scan.pathsOf(SHAPE), region, parser };
  }
}
