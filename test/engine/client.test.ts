import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Settings } from '../../src/config';
import {
  type EngineClient,
  type EngineEvent,
  type Job,
  startEngine,
  warmUpEngine,
} from '../../src/engine';
import { folderWith } from '../support/commands';
import { IN_MEMORY } from './support/scheduler-rig';

function settingsFor(master: string, more: Record<string, string> = {}): Settings {
  const all = {
    'spark.master': master,
    'spark.ui.enabled': 'false',
    'spark.local.dir': folderWith(),
    ...more,
  };
  return new Settings(Object.entries(all));
}

/** Starts an engine that knows one RDD: a range of `count` numbers in two partitions. */
function startWithRange(settings: Settings, count: number): EngineClient {
  const engine = startEngine(settings);
  onTestFinished(() => engine.stop());
  const header = { id: 0, type: 'RDD', callSite: 'range', parents: [], numPartitions: 2 };
  engine.send('define', [{ node: { ...header, kind: 'range', start: 0, step: 1, count } }]);
  return engine;
}

const sum: Job = { id: 0, node: 0, partitions: [0, 1], action: { kind: 'sum' }, callSite: 'sum' };

test("a job's events reach a blocked driver before its outcome", () => {
  warmUpEngine(settingsFor('local[2]'));
  const engine = startWithRange(settingsFor('local'), 10);
  const events: EngineEvent[] = [];
  engine.onEvent((event) => event.type === 'executorAdded' || events.push(event));
  engine.send('persist', 0, IN_MEMORY);
  expect(engine.call('runJob', sum).wait().ok).toBe(true);
  const task = ['taskStarted', 'blockStored', 'taskEnded'];
  const types = [
    'nodePersisted',
    'jobStarted',
    'stageStarted',
    ...task,
    ...task,
    'stageEnded',
    'jobEnded',
  ];
  expect(events.map((event) => event.type)).toEqual(types);
  expect(events[5]).toMatchObject({ task: { executorId: '0' }, measurements: { inputRecords: 5 } });
});

test('a running task reports progress, can be profiled, and is cancelled by stop', async () => {
  const engine = startWithRange(settingsFor('local'), 2 ** 50);
  const progressed = new Promise((resolve) =>
    engine.onEvent((event) => event.type === 'taskProgressed' && resolve(event.metrics)),
  );
  const outcome = engine.call('runJob', sum).promise();
  expect(await progressed).not.toMatchObject({ inputRecords: 0 });
  const profiles = engine.call('profileStage', 0, 1000).wait();
  expect(profiles.map((profile) => (profile.samples ?? []).length > 0)).toEqual([true]);
  engine.stop();
  expect(await outcome).toMatchObject({ failure: { code: 'JOB_CANCELLED' } });
  expect(() => engine.call('ready').wait()).toThrow('stopped');
});

test('a setting that the engine cannot start with is the answer to every call', () => {
  const engine = startWithRange(settingsFor('local', { 'spark.executor.memory': '1m' }), 1);
  expect(() => engine.call('ready').wait()).toThrow('needs at least');
  expect(() => engine.call('runJob', sum).wait()).toThrow('needs at least');
});

test('added files must exist, and have names of their own', () => {
  const folder = folderWith({ 'a/data.txt': 'a', 'b/data.txt': 'b' });
  const engine = startWithRange(settingsFor('local'), 1);
  const add = (name: string) => () => engine.call('addFiles', [join(folder, name)]).wait();
  expect(add('a/data.txt')()).toBe(add('a/data.txt')());
  expect(add('b/data.txt')).toThrow('already added');
  expect(add('none')).toThrow('no such file');
});
