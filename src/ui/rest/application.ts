import type { StatusStore } from '../status/store';
import { type Json, sparkTime } from './json';

const HADOOP = 'spark.hadoop.';

export function applicationData(store: StatusStore): Json {
  const { application, environment, ended, lastEventTime } = store;
  const completed = ended?.cutOff === false;
  // Spark's value for an application that has not ended.
  const endTime = completed ? ended.time : -1;
  const attempt = {
    startTime: sparkTime(application.startTime),
    endTime: sparkTime(endTime),
    lastUpdated: sparkTime(lastEventTime),
    duration: store.now - application.startTime,
    sparkUser: environment?.user,
    completed,
    appSparkVersion: environment?.version,
    startTimeEpoch: application.startTime,
    endTimeEpoch: endTime,
    lastUpdatedEpoch: lastEventTime,
  };
  return { id: application.id, name: application.name, attempts: [attempt] };
}

export function environmentData({ environment }: StatusStore): Json {
  const settings = environment?.settings ?? [];
  return {
    runtime: { nodeVersion: environment?.nodeVersion },
    sparkProperties: settings,
    hadoopProperties: settings
      .filter(([name]) => name.startsWith(HADOOP))
      .map(([name, value]) => [name.slice(HADOOP.length), value]),
    systemProperties: environment?.system ?? [],
    metricsProperties: [],
    classpathEntries: [],
    resourceProfiles: [],
  };
}
