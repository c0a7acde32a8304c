// Leaves columns out of a statement, where the server shows that nothing else changes.
import type { FieldPacket } from 'mysql2';
import { errorCode } from '../../../base/errors';
import { projectionOf } from '../statements';
import type { Selection, Server } from './selection';
import { holdsDates, holdsJson } from './values';

/** A subquery loses its order, and EXPLAIN may itself assign a variable. */
const UNSAFE = /\border\s+by\b|:=/i;
/** The order of such a step's rows may depend on how wide they are. */
const BUFFERS = /join buffer|temporary|filesort/i;
const UNSIGNED = 32;

/** Gives `whole` if in doubt. Whatever is wrong with it then comes out when it is run. */
export async function narrowed(
  server: Server,
  whole: Selection,
  wanted: readonly string[],
): Promise<Selection> {
  if (UNSAFE.test(whole.text)) return whole;
  try {
    return (await tryNarrowing(server, whole, wanted)) ?? whole;
  } catch (error) {
    if (errorCode(error) === 'ER_QUERY_INTERRUPTED') throw error;
    return whole;
  }
}

async function tryNarrowing(
  server: Server,
  { text, params, readers }: Selection,
  wanted: readonly string[],
): Promise<Selection | undefined> {
  const fields = await server.fieldsOf(text);
  const projection = projectionOf(fields, wanted);
  if (!projection) return undefined;
  const { aliases, used, unused, names, positions } = projection;
  // This last column is one number that needs all the others, so no index covers more than before.
  const rest = `GREATEST(0, ${unused.map((name) => `${name} <=> NULL`)})`;
  const narrow = `WITH spark_ts_whole (${aliases}) AS (${text}) SELECT ${[...used, rest]} FROM spark_ts_whole`;

  const kept = await server.fieldsOf(narrow);
  if (positions.some((position, i) => typeOf(fields[position]) !== typeOf(kept[i])))
    return undefined;
  const plan = await planOf(server, text, params);
  if (!plan || plan !== (await planOf(server, narrow, params))) return undefined;
  return { text: narrow, params, names, readers: positions.map((i) => readers?.[i]) };
}

function typeOf(field: FieldPacket): string {
  if (holdsJson(field)) return 'json';
  // A time is sent in one way, whatever character set MySQL names for it.
  const characterSet = holdsDates(field) || field.characterSet;
  return [field.columnType, field.decimals, characterSet, Number(field.flags) & UNSIGNED].join();
}

/** How each table is read. Undefined if that does not settle the order of the rows. */
async function planOf(
  server: Server,
  text: string,
  params: readonly unknown[],
): Promise<string | undefined> {
  const explain = server.isMariadb ? 'EXPLAIN EXTENDED' : 'EXPLAIN FORMAT = TRADITIONAL';
  const steps = await server.run(`${explain} ${text}`, params);
  // This has the statement with its views written out.
  const notes = await server.run('SHOW WARNINGS');
  if (notes.length === 0 || UNSAFE.test(notes.join())) return undefined;
  if (steps.some((step) => step[0] === steps[0][0] && BUFFERS.test(String(step.at(-1)))))
    return undefined;
  // A step's first column is its number, and the two before its last are estimates.
  return JSON.stringify(steps.map((step) => [...step.slice(1, -3), step.at(-1)]));
}
