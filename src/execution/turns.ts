/** A cap on calls in flight. Waiting requests take turns, so one with many calls does not hold up the rest. */
export class Turns {
  #running = 0;
  #waiting = 0;
  readonly #queues = new Map<object, { readonly starts: (() => void)[]; next: number }>();

  constructor(
    private readonly concurrency: number,
    private readonly capacity: number,
  ) {}

  /** True if the turn is now, a promise if it comes later, and false if the queue is full. */
  take(request: object): boolean | Promise<void> {
    if (this.#running < this.concurrency) {
      this.#running++;
      return true;
    }
    if (this.#waiting >= this.capacity) return false;
    this.#waiting++;
    const queue = this.#queues.get(request) ?? { starts: [], next: 0 };
    this.#queues.set(request, queue);
    return new Promise((start) => queue.starts.push(start));
  }

  release(): void {
    if (this.#waiting === 0) return void this.#running--;
    const [request, queue] = this.#queues.entries().next().value!;
    const start = queue.starts[queue.next++]!;
    this.#waiting--;
    this.#queues.delete(request);
    if (queue.next < queue.starts.length) this.#queues.set(request, queue);
    start();
  }
}
