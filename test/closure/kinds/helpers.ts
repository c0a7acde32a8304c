import { Socket } from 'node:net';

export const RATE = 1.5;
export const table = { a: 1, b: 2 } as Record<string, number>;
export const unusedSocket = new Socket();
export let calls = 0;

export function scale(n: number): number {
  return n * RATE + offset();
}

export function countCall(): void {
  calls++;
}

function offset(): number {
  return table.b;
}

export class Shape {
  constructor(readonly sides: number) {}

  describe(): string {
    return `${this.sides} sides at ${RATE}`;
  }
}

export enum Level {
  Low,
  High = 10,
}

export default function shout(text: string): string {
  return text.toUpperCase();
}
