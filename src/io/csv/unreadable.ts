/** Stands in for a field that is not of its column's type. Cheaper than throwing. */
export class Unreadable {
  /** `reason` completes a sentence that starts with the field. */
  constructor(readonly reason: string) {}
}
