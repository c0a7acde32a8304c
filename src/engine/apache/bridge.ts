import type { Socket } from 'node:net';
import { SparkError } from '../../base/errors';
import { FrameSplitter } from '../processes/frame-splitter';
import {
  allocateBody,
  decodeBody,
  encodeFrame,
  type Header,
  type Received,
  type Reply,
  SIZE_BYTES,
} from './frames';

/** The engine's end of the link to the driver JVM. */
export class Bridge {
  /** Hears all that is not a reply. */
  onMessage: (message: Received<Header>) => void = () => {};
  readonly closed: Promise<void>;
  private readonly pending = new Map<number, (reply: Reply) => void>();
  private calls = 0;
  private failure?: SparkError;

  constructor(private readonly socket: Socket) {
    const frames = new FrameSplitter(SIZE_BYTES, allocateBody, (body) =>
      this.deliver(decodeBody<Header & Reply>(body)),
    );
    socket.on('data', (chunk: Buffer) => frames.push(chunk)).on('error', () => {});
    this.closed = new Promise((resolve) => socket.on('close', () => resolve()));
  }

  get isWaiting(): boolean {
    return this.pending.size > 0;
  }

  send(header: Header, parts?: readonly Uint8Array[]): void {
    if (this.socket.writable) this.socket.write(encodeFrame(header, parts));
  }

  /** Never rejects: a reply may hold an error. */
  call(header: Header, parts?: readonly Uint8Array[]): Promise<Reply> {
    const call = this.calls++;
    this.send({ ...header, call }, parts);
    const reply = new Promise<Reply>((resolve) => this.pending.set(call, resolve));
    if (this.failure) this.fail(this.failure);
    return reply;
  }

  /** Answers every call, from now on too, with the first such error. */
  fail(error: SparkError): void {
    const { code, message } = (this.failure ??= error);
    for (const resolve of this.pending.values()) resolve({ error: { code, message }, parts: [] });
    this.pending.clear();
  }

  private deliver(message: Header & Reply): void {
    if (message.type !== 'reply') return this.onMessage(message);
    this.pending.get(message.call as number)?.(message);
    this.pending.delete(message.call as number);
  }
}
