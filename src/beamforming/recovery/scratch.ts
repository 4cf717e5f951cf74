/** Working memory that outlives a call, since allocating it would cost more than the arithmetic done in it. */
export class Scratch {
  private values = new Float64Array(0);

  /** At least `length` numbers, holding whatever was left in them. */
  take(length: number): Float64Array {
    if (this.values.length < length) this.values = new Float64Array(length);
    return this.values;
  }
}
