import type { Shuffle } from './scheduler/shuffle';
import { INDEX_WIDTH, type MapOutput, SEGMENT_WIDTH, type Segments } from './stored-data';

interface ByReducer {
  readonly version: number;
  /** Where each reduce partition's segments begin, and then their end. */
  readonly starts: Float64Array;
  readonly segments: Segments;
}

/** Regroups the map outputs' indexes by reducer. Empty blocks are in none, so they cost nothing. */
export class SegmentIndex {
  private regrouped = new WeakMap<Shuffle, ByReducer>();

  /** In map order, and then in the order written. */
  of(shuffle: Shuffle, numReducers: number, partition: number): Segments {
    let table = this.regrouped.get(shuffle);
    if (table?.version !== shuffle.version) {
      this.regrouped.set(shuffle, (table = regroup(shuffle, numReducers)));
    }
    return table.segments.subarray(table.starts[partition], table.starts[partition + 1]);
  }

  /** The tables are larger than the indexes that they are made from, so they are not kept idle. */
  clear(): void {
    this.regrouped = new WeakMap();
  }
}

function regroup({ outputs, numMaps, version }: Shuffle, numReducers: number): ByReducer {
  const starts = new Float64Array(numReducers + 1);
  for (const { index } of outputs.values()) {
    for (let i = 0; i < index.length; i += INDEX_WIDTH) starts[index[i] + 1] += SEGMENT_WIDTH;
  }
  for (let i = 0; i < numReducers; i++) starts[i + 1] += starts[i];
  const segments = new Float64Array(starts[numReducers]);
  const next = starts.slice();
  for (let map = 0; map < numMaps; map++) {
    const { index, attemptId } = outputs.get(map) as MapOutput;
    for (let i = 0, offset = 0; i < index.length; offset += index[i + 1], i += INDEX_WIDTH) {
      const at = next[index[i]];
      next[index[i]] += SEGMENT_WIDTH;
      segments[at] = map;
      segments[at + 1] = attemptId;
      segments[at + 2] = offset;
      segments[at + 3] = index[i + 1];
      segments[at + 4] = index[i + 2];
    }
  }
  return { version, starts, segments };
}
