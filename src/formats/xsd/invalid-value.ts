/** A value that its schema forbids. The message completes a sentence that begins with the path, and never quotes it. */
export class InvalidValue extends Error {
  readonly path: (string | number)[] = [];

  /** `"lines[2].sku" is required.` */
  get sentence(): string {
    const path = this.path.map((step, at) => (typeof step === 'number' ? `[${step}]` : at ? `.${step}` : step));
    return `${path.length > 0 ? `"${path.join('')}"` : 'The input'} ${this.message}`;
  }
}

/** Runs `work`, and puts `step` in front of the path of a value that it rejects. */
export function within<Result>(step: string | number, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof InvalidValue) error.path.unshift(step);
    throw error;
  }
}

export function reject(field: string, message: string): never {
  const error = new InvalidValue(message);
  error.path.push(field);
  throw error;
}
