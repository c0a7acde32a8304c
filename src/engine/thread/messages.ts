import type { MessagePort } from 'node:worker_threads';
import type { EngineEvent } from '../events';

export interface ThreadData {
  readonly port: MessagePort;
  /** Carries nothing. It closes when the thread ends, however that happens. */
  readonly lifeline: MessagePort;
  /** Counts the messages posted to the driver, which sleeps on it. */
  readonly posted: Int32Array;
}

export type Environment = Readonly<Record<string, string | undefined>>;

export type ToThread =
  | {
      readonly type: 'warmUp' | 'start';
      readonly settings: [string, string][];
      readonly env: Environment;
    }
  | { readonly type: 'listen'; readonly listening: boolean }
  /** Answers the oldest `mapStacks` that is still open. */
  | { readonly type: 'stacksMapped'; readonly stacks: string[] }
  /** Without an `id`, no reply is wanted. */
  | {
      readonly type: 'call';
      readonly id?: number;
      readonly method: string;
      readonly args: unknown[];
    };

export type Settled =
  | { readonly type: 'resolved'; readonly id: number; readonly value: unknown }
  | {
      readonly type: 'rejected';
      readonly id: number;
      readonly code: string;
      readonly message: string;
    };

export type ToDriver =
  | Settled
  | { readonly type: 'events'; readonly events: EngineEvent[] }
  | { readonly type: 'mapStacks'; readonly stacks: readonly string[] }
  | { readonly type: 'crashed'; readonly message: string };
