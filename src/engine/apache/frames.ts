// The link between Node and a JVM. Link.scala is its other end.
import { SparkError } from '../../base/errors';
import { classes } from '../../closure';
import { decodeBatch, encodeBatch } from '../../records';
import { recordsOf } from '../../records/batch';

/** The variable in which a JVM gives the Node that it starts the path of their socket. */
export const LINK_VARIABLE = 'SPARK_TS_LINK';
export const SIZE_BYTES = 8;

export interface Header {
  readonly type: string;
  readonly [field: string]: unknown;
}

/** A JSON header, which both sides read, and parts, which the JVM only carries. */
export type Received<Fields> = Fields & { readonly parts: Uint8Array[] };

export interface JvmError {
  /** Set if the bridge itself found the fault; otherwise `exception` is the Java class. */
  readonly code?: string;
  readonly exception?: string;
  readonly message: string;
  readonly stageId?: number;
  readonly attempts?: number;
}

export type Reply = Received<{ readonly value?: unknown; readonly error?: JvmError }>;

/** `doing` completes "Could not …". */
export function valueOf<T>({ value, error }: Reply, code: string, doing: string): T {
  if (!error) return value as T;
  if (error.code) throw new SparkError(error.code, error.message);
  throw new SparkError(code, `Could not ${doing}: ${error.message}`);
}

/** The size of the rest, the number of parts, their lengths, and the parts. The first is JSON. */
export function encodeFrame(header: Header, carried: readonly Uint8Array[] = []): Buffer {
  const parts = [Buffer.from(JSON.stringify(header)), ...carried];
  let at = SIZE_BYTES + 4 + 4 * parts.length;
  const frame = Buffer.allocUnsafe(parts.reduce((size, part) => size + part.length, at));
  frame.writeBigInt64BE(BigInt(frame.length - SIZE_BYTES));
  frame.writeInt32BE(parts.length, SIZE_BYTES);
  parts.forEach((part, index) => {
    frame.writeInt32BE(part.length, SIZE_BYTES + 4 + 4 * index);
    frame.set(part, at);
    at += part.length;
  });
  return frame;
}

/** A buffer of its own for the rest of the frame that starts with `size`. */
export function allocateBody(size: Buffer): Buffer {
  return Buffer.allocUnsafeSlow(Number(size.readBigInt64BE()));
}

export function decodeBody<Fields>(body: Buffer): Received<Fields> {
  const count = body.readInt32BE();
  let at = 4 + 4 * count;
  const [header, ...parts] = Array.from({ length: count }, (_, index) =>
    body.subarray(at, (at += body.readInt32BE(4 + 4 * index))),
  );
  return Object.assign(JSON.parse(header.toString()), { parts });
}

/** Plain data as a part. Unlike V8's own format, this is the same in every version of Node. */
export function pack(value: unknown): Uint8Array {
  return encodeBatch([value], classes);
}

export function unpack<T>(bytes: Uint8Array): T {
  return recordsOf(decodeBatch(bytes, classes))[0] as T;
}
