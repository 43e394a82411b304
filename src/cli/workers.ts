import cluster, { type Worker } from 'node:cluster';
import type { Peers, Question } from '../runtime/options.js';
import { say } from './terminal.js';

type Message =
  | { readonly type: 'ask'; readonly id: number; readonly question: Question }
  | { readonly type: 'answer'; readonly id: number; readonly answer: unknown }
  | { readonly type: 'ready'; readonly url: string };

/** Questions that are waiting for their answers. */
class Asked {
  #next = 0;
  readonly #waiting = new Map<number, (answer: unknown) => void>();

  /** A process that has stopped answering is not waited for beyond `milliseconds`. */
  ask(send: (message: Message) => void, question: Question, milliseconds: number): Promise<unknown> {
    const id = this.#next++;
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.answer(id, undefined), milliseconds).unref();
      this.#waiting.set(id, (answer) => resolve((clearTimeout(timer), answer)));
      send({ type: 'ask', id, question });
    });
  }

  answer(id: number, answer: unknown): void {
    this.#waiting.get(id)?.(answer);
    this.#waiting.delete(id);
  }
}

const sendTo = (worker: Worker) => (message: Message) => void worker.send(message, () => {});

/** Runs this command in several processes on one port, replaces any that dies, and gives the exit code. */
export function superviseWorkers(count: number, onReady: (url: string) => void): Promise<number> {
  const asked = new Asked();
  const workers = (): Worker[] => Object.values(cluster.workers ?? {}).filter((worker) => worker !== undefined);
  const ready = new Set<Worker>();
  let [isStarted, isStopping, exitCode] = [false, false, 0];

  function stop(): void {
    isStopping = true;
    for (const worker of workers()) worker.process.kill('SIGTERM');
  }

  cluster.on('message', async (worker: Worker, message: Message) => {
    if (message.type === 'answer') return asked.answer(message.id, message.answer);
    if (message.type === 'ask') {
      const answer = await Promise.all([...ready].map((other) => asked.ask(sendTo(other), message.question, 3000)));
      return sendTo(worker)({ type: 'answer', id: message.id, answer });
    }
    ready.add(worker);
    if (isStarted) return;
    // The first worker starts alone, so that a broken configuration is reported once.
    if (ready.size === 1) for (let more = 1; more < count; more++) cluster.fork();
    if ((isStarted = ready.size === count)) onReady(message.url);
  });
  process.on('SIGTERM', stop).on('SIGINT', stop);
  process.on('SIGHUP', () => ready.forEach((worker) => worker.process.kill('SIGHUP')));
  cluster.fork();

  return new Promise((resolve) => {
    cluster.on('exit', (worker, code, signal) => {
      const hadStarted = ready.delete(worker);
      if (!isStopping && isStarted) {
        say(
          JSON.stringify({
            level: 'error',
            time: new Date().toISOString(),
            msg: `A worker ended (${signal ?? code}), and is replaced.`,
          }),
        );
        setTimeout(() => isStopping || cluster.fork(), hadStarted ? 0 : 2000);
      } else if (!isStopping) {
        exitCode = 1;
        stop();
      }
      if (isStopping && workers().every((other) => other.isDead())) resolve(exitCode);
    });
  });
}

/** This worker's line to the others, through the supervisor. */
export function workerPeers(): Peers & { announce(url: string): void } {
  const asked = new Asked();
  const send = sendTo(cluster.worker!);
  let answerer: ((question: Question) => unknown) | undefined;
  process.on('message', async (message: Message) => {
    if (message.type === 'answer') asked.answer(message.id, message.answer);
    if (message.type === 'ask') send({ type: 'answer', id: message.id, answer: await answerer?.(message.question) });
  });
  return {
    ask: async (question) => ((await asked.ask(send, question, 4000)) as unknown[] | undefined) ?? [],
    answerWith: (answer) => void (answerer = answer),
    announce: (url) => send({ type: 'ready', url }),
  };
}
