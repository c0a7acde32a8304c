// How executors describe to the scheduler what they have stored.
import type { NodeId } from '../../plan/nodes';

export interface MapOutput {
  /** The attempt that wrote it, which names its file. */
  readonly attemptId: number;
  /** Equal for two attempts only if they wrote the same bytes for every partition. */
  readonly digest: string;
  /** Partition, length and checksum of each segment of the file, in the file's order. */
  readonly index: Uint32Array;
}

export const INDEX_WIDTH = 3;

/** Map partition, attempt, offset, length and checksum of each segment that one reducer reads. */
export type Segments = Float64Array;

export const SEGMENT_WIDTH = 5;

export function shuffleFileName(shuffle: NodeId, map: number, attemptId: number): string {
  return `shuffle_${shuffle}_${map}_${attemptId}.data`;
}

/** A cached block on disk. Any executor can read it, and the scheduler decides when it goes. */
export interface BlockFile {
  readonly name: string;
  readonly bytes: number;
  readonly checksum: number;
}

export interface BlockReport {
  readonly node: NodeId;
  readonly partition: number;
  /** The attempt that computed the block: it tells a block from an older one of that partition. */
  readonly origin: number;
  /** True when the block has just been computed, rather than moved, copied or evicted. */
  readonly fresh: boolean;
  /** Zero if it is not in memory. */
  readonly memoryBytes: number;
  /** A file that was just written. */
  readonly file?: BlockFile;
}
