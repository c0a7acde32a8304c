import type { Socket } from 'node:net';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { Bridge } from '../../src/engine/apache/bridge';
import { encodeFrame } from '../../src/engine/apache/frames';

test.for([1, 7, 8, 9, 1000])('messages from the JVM survive chunks of %i bytes', (size) => {
  const socket = new PassThrough();
  const received: string[] = [];
  new Bridge(socket as unknown as Socket).onMessage = ({ type, parts }) =>
    received.push(`${type}:${parts.join('+')}`);
  const bytes = Buffer.concat([
    encodeFrame({ type: 'first' }, [Buffer.from('ab'), Buffer.from('cde')]),
    encodeFrame({ type: 'second' }),
  ]);
  for (let at = 0; at < bytes.length; at += size)
    socket.emit('data', bytes.subarray(at, at + size));
  expect(received).toEqual(['first:ab+cde', 'second:']);
});
