import type { Socket } from 'node:net';
import { SparkError } from '../../base/errors';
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
  private readonly size = Buffer.alloc(SIZE_BYTES);
  private target: Buffer = this.size;
  private filled = 0;
  private calls = 0;
  private failure?: SparkError;

  constructor(private readonly socket: Socket) {
    socket.on('data', (chunk: Buffer) => this.push(chunk)).on('error', () => {});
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

  private push(chunk: Buffer): void {
    for (let offset = 0; offset < chunk.length;) {
      const copied = chunk.copy(this.target, this.filled, offset);
      offset += copied;
      this.filled += copied;
      if (this.filled < this.target.length) return;
      const whole = this.target;
      this.filled = 0;
      this.target = whole === this.size ? allocateBody(whole) : this.size;
      if (whole !== this.size) this.deliver(decodeBody<Header & Reply>(whole));
    }
  }

  private deliver(message: Header & Reply): void {
    if (message.type !== 'reply') return this.onMessage(message);
    this.pending.get(message.call as number)?.(message);
    this.pending.delete(message.call as number);
  }
}
