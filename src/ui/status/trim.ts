/** A limit that is passed frees a tenth of the room at once, so that it costs little each time. */
export function excessOver(limit: number, size: number): number {
  return size > limit ? size - limit + Math.floor(limit / 10) : 0;
}

/** Keeps a map within its limit by deleting the oldest entries for which `release` says yes. */
export function trim<Key, Value>(
  map: Map<Key, Value>,
  limit: number,
  release: (value: Value, key: Key) => boolean,
): void {
  let excess = excessOver(limit, map.size);
  if (excess === 0) return;
  for (const [key, value] of map) {
    if (release(value, key) && map.delete(key) && --excess === 0) return;
  }
}
