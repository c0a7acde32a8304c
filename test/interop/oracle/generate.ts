import { join } from 'node:path';
import type { RDD, SparkContext } from 'spark-ts';
import { actions } from './actions';
import { Draws } from './draws';
import { pairTransformations } from './pair-transformations';
import { Layout, type Args, type Known, type Needs, type Pipeline, type Step } from './pipeline';
import { isPair } from './rules';
import { sources, transformations, unsorted } from './transformations';
import { text, type Pair } from './values';

export const operators = { ...sources, ...transformations, ...pairTransformations };

const LONGEST_TEXT = 8000;
const MOST_PARTITIONS = 30;

/** Pipeline `seed`. Consecutive seeds go round the operators, for the last step, and the actions. */
export function generate(sc: SparkContext, seed: number, folder: string): Pipeline {
  const inTurn = (table: object) => Object.keys(table)[seed % Object.keys(table).length];
  for (let attempt = 0; ; attempt++) {
    // Not every action suits every last step: nothing defines the first record of a repartition.
    const draws = new Draws(seed, attempt);
    const action = attempt < 5 ? inTurn(actions) : draws.pick(Object.keys(actions));
    const pipeline = new Builder(sc, draws, folder).build(inTurn(operators), action, seed);
    if (pipeline) return pipeline;
  }
}

/**
 * Runs each step on spark-ts as it adds it, because the records decide what may follow: a sort
 * needs keys of one type, for instance. Each method gives a step's position, or nothing if Spark
 * would not define the step's result.
 */
class Builder {
  private readonly steps: Step[] = [];
  private readonly known: Known[] = [];
  /** A step that fails ends the pipeline, and Spark has to fail too. */
  private failed = false;

  constructor(
    private readonly sc: SparkContext,
    private readonly draws: Draws,
    private readonly folder: string,
  ) {}

  build(lastStep: string, name: string, seed: number): Pipeline | undefined {
    const names = Object.keys({ ...transformations, ...pairTransformations });
    let last = lastStep in sources ? undefined : this.source();
    for (let left = last === undefined ? 0 : this.draws.from(0, 3); left > 0; left--) {
      last = this.extend(last, this.draws.pick(names)) ?? last;
    }
    // Many operators take a short cut on a partitioned input, so one round gives each of them one.
    if (last !== undefined && Math.floor(seed / Object.keys(operators).length) % 7 === 6) {
      last = this.extend(last, this.draws.pick(['sortByKey', 'partitionBy']));
    }
    last = this.extend(last, lastStep);
    const args = { ...this.draws.args(), path: join(this.folder, `output-${seed}`) };
    const pipeline = (layout: Layout) => ({
      steps: this.steps,
      action: { name, inputs: [this.steps.length - 1], args },
      layout,
    });
    if (this.failed) return pipeline(Layout.Loose);
    if (last === undefined || !this.suit([this.known[last]], actions[name], args)) return undefined;
    args.ordered = this.known[last].layout === Layout.Ordered;
    return pipeline(this.known[last].layout);
  }

  private source(): number | undefined {
    const name = this.draws.chance(0.5) ? 'parallelize' : this.draws.pick(Object.keys(sources));
    const source = this.extend(undefined, name);
    return this.draws.chance(0.3) ? this.extend(source, 'partitionBy') : source;
  }

  private extend(from: number | undefined, name: string): number | undefined {
    const operator = operators[name];
    const args = this.draws.args();
    if (name in sources) Object.assign(args, this.draws.input(name, this.folder));
    const inputs: number[] = [];
    for (let i = 0; i < (operator.arity?.(args) ?? 1); i++) {
      const input = this.prepare(i === 0 ? from : this.other(inputs[0], name), operator);
      if (input === undefined) return undefined;
      inputs.push(input);
    }
    return this.add({ name, inputs, args });
  }

  private other(first: number, name: string): number | undefined {
    if (operators[name].aligned && this.draws.chance(0.85)) return this.extend(first, 'map');
    if (this.draws.chance(0.2)) return this.extend(first, 'filter');
    return this.draws.chance(0.25) ? this.draws.below(this.known.length) : this.source();
  }

  /** Adds the steps that give an input the form that an operator needs. */
  private prepare(input: number | undefined, { pairs, layout }: Needs): number | undefined {
    if (input === undefined || this.failed) return undefined;
    const known = this.known[input];
    const keyed = pairs && !known.records.every(isPair) ? this.extend(input, 'keyBy') : input;
    const needsOrder = layout === Layout.Ordered && known.layout !== Layout.Ordered;
    return needsOrder ? this.extend(keyed, 'mapPartitions') : keyed;
  }

  private suit(
    inputs: Known[],
    { pairs, layout = Layout.Loose, when }: Needs,
    args: Args,
  ): boolean {
    const fits = (input: Known) =>
      input.layout >= layout && (!pairs || input.records.every(isPair));
    return inputs.every(fits) && (when?.(inputs, args) ?? true);
  }

  private add(step: Step): number | undefined {
    const { args } = step;
    const operator = operators[step.name];
    if (this.failed) return undefined;
    const inputs = step.inputs.map((position) => this.known[position]);
    if (!this.suit(inputs, operator, args)) return undefined;
    args.ordered = inputs[0]?.layout === Layout.Ordered;
    let rdd, partitions;
    try {
      rdd = operator.apply(
        inputs.map((input) => input.rdd as RDD<Pair>),
        args,
        this.sc,
      );
      partitions = rdd.glom().collect();
    } catch {
      this.failed = true;
      return void this.steps.push(step);
    }
    if (partitions.length > MOST_PARTITIONS || text(partitions).length > LONGEST_TEXT)
      return undefined;
    this.known.push({
      rdd,
      records: partitions.flat(),
      largestPartition: Math.max(0, ...partitions.map((partition) => partition.length)),
      layout:
        operator.gives?.(inputs, args, rdd) ??
        Math.min(...inputs.map((input) => unsorted(input.layout))),
      stored: operator.stores ?? inputs.some((input) => input.stored),
    });
    return this.steps.push(step) - 1;
  }
}
