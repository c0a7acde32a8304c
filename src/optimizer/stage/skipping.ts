// Follows the steps with each column known only by its bounds, to see whether a row can get through.
import type { Bounds, Shape } from '../../io/scan/scan';
import { Unsupported } from '../code/unsupported';
import { Interpreter } from '../reading/calls';
import type { Request } from './compile-stage';
import { fault } from './fault';
import { scannedRow } from './inputs';
import { StageWriter } from './stage-writer';

type AllBounds = readonly (Bounds | undefined)[];

export class Skipping {
  /** Whether rows within these bounds are no different, to the steps, from the last that were kept. */
  private isLikeKept: ((shape: Shape, bounds: AllBounds) => boolean) | undefined;

  constructor(private readonly request: Request) {}

  rulesOut(shape: Shape, bounds: AllBounds): boolean {
    const { request } = this;
    const mayDrop = request.steps.some(({ op }) => op === 'filter' || op.startsWith('flatMap'));
    if (!mayDrop || this.isLikeKept?.(shape, bounds)) return false;
    const c = new Interpreter(request.surroundings, false);
    const writer = new StageWriter(c, request, new Map());
    try {
      writer.writeScanned(() => scannedRow(c, shape, request.demand, bounds).value);
      if (writer.dropsAll && c.exits === 0) return true;
    } catch (end) {
      if (!(end instanceof Unsupported)) fault(end);
    }
    const answersOf = (all: AllBounds): string => {
      const present = all.map(
        (each) => each && { ...each, others: each.others.filter((other) => other !== null) },
      );
      const answers = c.questions.map(([column, ask]) => present[column] && ask(present[column]));
      return JSON.stringify([answers, all.map((each) => each?.others.length)]);
    };
    const answers = answersOf(bounds);
    this.isLikeKept = (other, all) => other === shape && answersOf(all) === answers;
    return false;
  }
}
