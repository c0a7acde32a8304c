// An event log is JSON Lines: this header, then one StatusEvent a line.
export const LOG_HEADER = { format: 'spark-ts-event-log', version: 1 } as const;
