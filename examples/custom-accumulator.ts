// Tallies why records were rejected, in the same pass that adds up the good ones.
//
//   bin/spark-submit examples/custom-accumulator.ts
import { AccumulatorV2, SparkConf, SparkContext } from 'spark-ts';

class Tally extends AccumulatorV2<string, Map<string, number>> {
  value = new Map<string, number>();

  add(reason: string, times = 1) {
    this.value.set(reason, (this.value.get(reason) ?? 0) + times);
  }

  merge(other: Tally) {
    for (const [reason, times] of other.value) this.add(reason, times);
  }

  copy() {
    const copy = new Tally();
    copy.merge(this);
    return copy;
  }

  reset() {
    this.value.clear();
  }

  isZero() {
    return this.value.size === 0;
  }
}

function faultOf(amount: string) {
  if (amount === '') return 'empty';
  if (Number.isNaN(Number(amount))) return 'not a number';
  return Number(amount) < 0 ? 'negative' : undefined;
}

const sc = new SparkContext(new SparkConf().setAppName('Custom accumulator'));
const rejected = sc.register(new Tally(), 'rejected');

const total = sc
  .parallelize(['12', '', '7.5', 'n/a', '-3', '20', '', 'twelve', '', '0.5'], 4)
  .filter((amount) => {
    const fault = faultOf(amount);
    if (fault) rejected.add(fault);
    return !fault;
  })
  .map(Number)
  .sum();

console.log(`total: ${total}`);
for (const [reason, times] of [...rejected.value].sort()) console.log(`${reason}: ${times}`);

sc.stop();
