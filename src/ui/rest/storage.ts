import type { Storage } from '../../engine/events';
import type { PersistedRdd } from '../status/rdds';
import type { StatusStore } from '../status/store';
import { allExecutors } from './executors';
import { type Json, sum } from './json';

export interface RddData {
  id: number;
  name: string;
  numPartitions: number;
  numCachedPartitions: number;
  storageLevel: string;
  memoryUsed: number;
  diskUsed: number;
}

/** In the words of Spark's `StorageLevel.description`. */
function describeLevel(storage: Storage): string {
  return [
    storage.useDisk && 'Disk',
    storage.useMemory && (storage.useOffHeap ? 'Memory (off heap)' : 'Memory'),
    storage.deserialized ? 'Deserialized' : 'Serialized',
    `${storage.replication}x Replicated`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function storedRdds({ rdds }: StatusStore): PersistedRdd[] {
  return [...rdds.persisted.values()].filter(({ blocks }) => blocks.size > 0);
}

export function rddData({ id, node, storage, blocks }: PersistedRdd, store: StatusStore): RddData {
  return {
    id,
    name: store.rdds.names.get(id) ?? node?.type ?? 'RDD',
    numPartitions: node?.numPartitions ?? blocks.size,
    numCachedPartitions: blocks.size,
    storageLevel: describeLevel(storage),
    memoryUsed: sum(blocks.values(), (block) => block.memoryBytes),
    diskUsed: sum(blocks.values(), (block) => block.diskBytes),
  };
}

export function rddDetails(rdd: PersistedRdd, store: StatusStore): Json {
  const blocks = [...rdd.blocks.values()].sort((a, b) => a.partition - b.partition);
  const dataDistribution = allExecutors(store).flatMap(({ id, maxMemory, memoryUsed }) => {
    const held = blocks.filter(({ executorId }) => executorId === id);
    if (held.length === 0) return [];
    return {
      address: id,
      memoryUsed: sum(held, (block) => block.memoryBytes),
      memoryRemaining: maxMemory - memoryUsed,
      diskUsed: sum(held, (block) => block.diskBytes),
    };
  });
  const partitions = blocks.map(({ partition, memoryBytes, diskBytes, executorId }) => ({
    blockName: `rdd_${rdd.id}_${partition}`,
    storageLevel: describeLevel({
      ...rdd.storage,
      useMemory: memoryBytes > 0,
      useDisk: diskBytes > 0,
    }),
    memoryUsed: memoryBytes,
    diskUsed: diskBytes,
    executors: [executorId],
  }));
  return { ...rddData(rdd, store), dataDistribution, partitions };
}
