// Which parts of a value are used. `undefined` is none, and no members is only what kind of value it is.
import type { Demand } from '../../io/scan/scan';

export type Need = Demand | undefined;

/** Stands for every item of an array that is iterated over. */
export const ITEMS = '\0items';
/** Marks a value that is shown whole in an error, unless it is an array of two. */
export const PAIR = '\0pair';

export const PRESENCE: Demand = new Map();

export function withMembers(...members: (readonly [key: string, need: Need])[]): Demand {
  const merged = new Map<string, Demand>();
  for (const [key, need] of members) if (need) merged.set(key, either(merged.get(key), need)!);
  return merged;
}

export function either(...needs: Need[]): Need {
  const demands = needs.filter((need) => need !== undefined);
  if (demands.length <= 1) return demands[0];
  const parts = demands.filter((demand) => demand !== true);
  return parts.length < demands.length || withMembers(...parts.flatMap((demand) => [...demand]));
}

export const pairWith = (key: Need, value: Need): Demand =>
  withMembers(['0', key], ['1', value], [PAIR, true]);

/** The members of an object that are used, or undefined if it is needed whole. */
export function membersIn(demand: Demand): [string, Demand][] | undefined {
  return demand === true || demand.has(ITEMS) || demand.has(PAIR) ? undefined : [...demand];
}

export function demandOfMember(demand: Need, key: string): Need {
  return demand && (!membersIn(demand) || (demand as Map<string, Demand>).get(key));
}

export function demandOfItem(demand: Need, index: number, length: number): Need {
  if (demand === undefined || demand === true) return demand;
  return (demand.has(PAIR) && length !== 2) || either(demand.get(String(index)), demand.get(ITEMS));
}

/** The positions that are used, if nothing else about an array is. */
export function indexesIn(demand: Demand): number[] | undefined {
  const keys = membersIn(demand)?.map(([key]) => key);
  return keys?.every((key) => /^(0|[1-9]\d*)$/.test(key)) ? keys.map(Number) : undefined;
}

export function covers(held: Demand, wanted: Demand): boolean {
  if (held === true || wanted === true) return held === true;
  return [...wanted].every(([key, part]) => held.has(key) && covers(held.get(key)!, part));
}

/** As a reader takes it: only names of members, and none that an object inherits. */
export function forReader(need: Need): Demand {
  const members = membersIn(need ?? PRESENCE);
  if (!members || members.some(([key]) => key in Object.prototype)) return true;
  return new Map(members.map(([key, part]) => [key, forReader(part)]));
}
