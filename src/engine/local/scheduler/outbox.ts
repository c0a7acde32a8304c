import type { EngineEvent, EngineFact } from '../../events';
import type { Instruction } from './messages';

/** Collects the instructions that one input leads to, and knows the time of that input. */
export class Outbox {
  now = 0;
  private instructions: Instruction[] = [];

  push(instruction: Instruction): void {
    this.instructions.push(instruction);
  }

  emit(fact: EngineFact): void {
    const event: EngineEvent = Object.assign(fact, { time: this.now });
    this.push({ type: 'emit', event });
  }

  take(): Instruction[] {
    const { instructions } = this;
    this.instructions = [];
    return instructions;
  }
}
