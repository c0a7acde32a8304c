import { SparkError, type RDD, type SparkContext } from 'spark-ts';
import { actions } from './actions';
import { operators } from './generate';
import { Layout, type Pipeline } from './pipeline';
import { text, type Pair } from './values';

/** What running a pipeline showed, with every value as text. Oracle.scala writes the same. */
export interface Outcome {
  /** For each step, its number of partitions and the kind of its partitioner. */
  shapes?: string[];
  /** Of the last step. A pair comes with its key. */
  partitions?: { record: string; key: string }[][];
  result?: string[];
  /** Why the parts above are missing. */
  error?: string;
}

export async function runPipeline(sc: SparkContext, { steps, action }: Pipeline): Promise<Outcome> {
  const outcome: Outcome = {};
  try {
    const rdds: RDD<Pair>[] = [];
    for (const { name, inputs, args } of steps) {
      rdds.push(
        operators[name].apply(
          inputs.map((input) => rdds[input]),
          args,
          sc,
        ) as RDD<Pair>,
      );
    }
    const last = rdds[action.inputs[0]];
    const shapes = rdds.map(
      (rdd) => `${rdd.getNumPartitions()} ${rdd.partitioner?.constructor.name ?? 'none'}`,
    );
    const describe = (record: unknown) => ({
      record: text(record),
      key: Array.isArray(record) ? text(record[0]) : '',
    });
    outcome.partitions = last
      .glom()
      .collect()
      .map((records) => records.map(describe));
    outcome.shapes = shapes;
    outcome.result = (await actions[action.name].run(last, action.args, sc)).map(text);
  } catch (error) {
    if (!(error instanceof SparkError)) throw error;
    outcome.error = error.message;
  }
  return outcome;
}

/** The part of an outcome that Spark defines. */
export function definedPart({ shapes, partitions, result }: Outcome, pipeline: Pipeline): object {
  return {
    shapes,
    records: partitions && arranged(partitions, pipeline.layout),
    result: result && comparable(result, pipeline),
  };
}

function arranged(partitions: NonNullable<Outcome['partitions']>, layout: Layout): unknown {
  const records = partitions.map((partition) => partition.map(({ record }) => record));
  if (layout === Layout.Ordered) return records;
  if (layout === Layout.Loose) return records.flat().sort();
  const contents = records.map((partition) => partition.sort());
  if (layout === Layout.Placed) return contents;
  return { contents, keys: partitions.map((partition) => partition.map(({ key }) => key)) };
}

function comparable(result: string[], { action, layout }: Pipeline): unknown {
  const { compare } = actions[action.name];
  // Spark merges in the order that tasks finish, which shows in the last digits. The offset keeps
  // round numbers away from the edge between two roundings.
  if (compare === 'as numbers')
    return result.map((number) => (Number(number) + 1e-7 * Math.PI).toFixed(6));
  const inAnyOrder =
    compare === 'as a bag' || (compare === 'as the records' && layout !== Layout.Ordered);
  return inAnyOrder ? result.toSorted() : result;
}
