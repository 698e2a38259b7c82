type Numbers = Float64Array | Float32Array | Uint32Array | Int32Array;

/** A typed array that grows. */
export class List<Values extends Numbers> {
  length = 0;
  /** Longer than `length`, and replaced on growth. */
  values: Values;
  readonly #type: new (length: number) => Values;

  constructor(type: new (length: number) => Values) {
    this.#type = type;
    this.values = new type(16);
  }

  push(value: number): void {
    if (this.length === this.values.length) this.#grow(this.length);
    this.values[this.length++] = value;
  }

  /** Sets one entry, first filling any gap before it with `filler`. */
  set(index: number, value: number, filler: number): void {
    this.padTo(index + 1, filler);
    this.values[index] = value;
  }

  padTo(length: number, filler: number): this {
    if (length > this.values.length) this.#grow(length);
    while (this.length < length) this.values[this.length++] = filler;
    return this;
  }

  view(): Values {
    return this.values.subarray(0, this.length) as Values;
  }

  #grow(length: number): void {
    const grown = new this.#type(2 * length);
    grown.set(this.values);
    this.values = grown;
  }
}
