import type { ExecutorRecord } from '../status/records';
import type { StatusStore } from '../status/store';
import { sparkTime, sum } from './json';

export interface ExecutorData {
  id: string;
  hostPort: string;
  isActive: boolean;
  rddBlocks: number;
  memoryUsed: number;
  diskUsed: number;
  totalCores: number;
  maxTasks: number;
  activeTasks: number;
  failedTasks: number;
  completedTasks: number;
  totalTasks: number;
  totalDuration: number;
  totalGCTime: number;
  totalInputBytes: number;
  totalShuffleRead: number;
  totalShuffleWrite: number;
  maxMemory: number;
  addTime?: string;
  removeTime?: string;
  removeReason?: string;
  attributes: { pid?: string };
}

export function allExecutors(store: StatusStore): ExecutorData[] {
  const blocks = [...store.rdds.persisted.values()].flatMap((rdd) => [...rdd.blocks.values()]);
  const running = [...store.runningTasks.values()];
  const describe = ({ info, totals, addTime, removed }: ExecutorRecord): ExecutorData => {
    const held = blocks.filter(({ executorId }) => executorId === info.id);
    const activeTasks = running.filter((task) => task.info.executorId === info.id).length;
    return {
      id: info.id,
      hostPort: info.host,
      isActive: !removed,
      rddBlocks: held.length,
      memoryUsed: sum(held, (block) => block.memoryBytes),
      diskUsed: sum(held, (block) => block.diskBytes),
      totalCores: info.cores,
      maxTasks: info.cores,
      activeTasks,
      failedTasks: totals.failed,
      completedTasks: totals.succeeded,
      totalTasks: activeTasks + totals.succeeded + totals.failed + totals.killed,
      totalDuration: Math.round(totals.runMs),
      totalGCTime: Math.round(totals.gcMs),
      totalInputBytes: totals.inputBytes,
      totalShuffleRead: totals.shuffleReadBytes,
      totalShuffleWrite: totals.shuffleWriteBytes,
      maxMemory: info.storageBytes,
      addTime: sparkTime(addTime),
      removeTime: sparkTime(removed?.time),
      removeReason: removed?.reason,
      attributes: { pid: info.pid?.toString() },
    };
  };
  return [...store.executors.values()].map(describe);
}
