import type { LogLevel } from '../base/log';
import type { Engine } from './engine';

/** What the engine thread offers the driver besides the engine itself. */
export interface ThreadServices {
  setLogLevel(level: LogLevel): void;
}

export type EngineService = Engine & ThreadServices;

type MethodsReturning<Result> = {
  [Name in keyof EngineService]-?: ReturnType<EngineService[Name]> extends Result ? Name : never;
}[keyof EngineService];

export type VoidMethod = MethodsReturning<void>;
export type PromiseMethod = MethodsReturning<Promise<unknown>>;
export type ResultOf<Method extends PromiseMethod> = Awaited<ReturnType<EngineService[Method]>>;
