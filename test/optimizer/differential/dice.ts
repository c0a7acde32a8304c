import { Random } from '../../engine/support/random';

export class Dice extends Random {
  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  several<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.between(least, most) }, (_, index) => make(index));
  }

  /** Runs one of the choices, each as often as its weight says. */
  choose<T>(...choices: [weight: number, make: () => T][]): T {
    let left = this.next() * choices.reduce((sum, [weight]) => sum + weight, 0);
    return choices.find(([weight]) => (left -= weight) < 0)![1]();
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0]);
  }
}
