// The page's hold on the web worker that runs its scenarios.
import type { Answer, Opening, WorkerReply, WorkerRequest } from '../messages.js';

/** A run that has been overtaken may take this long. A fresh worker is slow at first, so that ending one has its price. */
const SHORT_RUN_MS = 500;

const embedded = (id: string): string => document.getElementById(id)!.textContent!;

export const opening: Opening = JSON.parse(embedded('cobeam-opening'));

/** The latest request wins: a short run under way finishes and is answered, and a long one is replaced. */
export class Engine {
  private readonly source = URL.createObjectURL(
    new Blob([JSON.parse(embedded('cobeam-worker'))], { type: 'text/javascript' }),
  );
  private worker: Worker | null = null;
  private underway: { isLong: boolean; timer?: number } | null = null;
  private waiting: WorkerRequest | null = null;

  constructor(private readonly onAnswer: (answer: Answer) => void) {}

  /** Whether an answer is still to come. */
  get isBusy(): boolean {
    return this.underway !== null || this.waiting !== null;
  }

  /** Errors name `fileName`. */
  run(yaml: string, fileName = opening.fileName): void {
    if (this.underway?.isLong) this.end();
    this.waiting = { type: 'run', yaml, fileName };
    this.sendWaiting();
  }

  /** Nothing that was asked for so far is answered. */
  cancel(): void {
    this.waiting = null;
    if (!this.underway) return;
    this.end();
    this.worker = this.start();
  }

  private sendWaiting(): void {
    if (this.underway || this.waiting === null) return;
    const request = this.waiting;
    this.waiting = null;
    try {
      (this.worker ??= this.start()).postMessage(request);
      this.underway = { isLong: false };
    } catch (error) {
      this.die(String(error));
    }
  }

  private start(): Worker {
    const worker = new Worker(this.source);
    worker.onmessage = ({ data }: MessageEvent<WorkerReply>) => worker === this.worker && this.hear(data);
    worker.onmessageerror = () => worker === this.worker && this.die('its answer could not be read');
    worker.onerror = (event) => {
      event.preventDefault();
      if (worker === this.worker) this.die(event.message || 'it could not be started');
    };
    worker.postMessage({ type: 'open', files: embedded('cobeam-files') } satisfies WorkerRequest);
    return worker;
  }

  private hear(reply: WorkerReply): void {
    if (reply.type === 'started') {
      this.underway!.timer = window.setTimeout(() => this.turnLong(), SHORT_RUN_MS);
      return;
    }
    if (reply.type !== 'progress') {
      this.settle();
      // The worker gets on with the next while the page draws this one.
      this.sendWaiting();
    }
    this.onAnswer(reply);
  }

  private turnLong(): void {
    this.underway!.isLong = true;
    if (this.waiting === null) return;
    this.end();
    this.sendWaiting();
  }

  private die(cause: string): void {
    this.end();
    const message = `The engine stopped (${cause}). An edit starts it again; cobeam run may say more about this scenario.`;
    this.onAnswer({ type: 'error', message });
    this.sendWaiting();
  }

  private end(): void {
    this.worker?.terminate();
    this.worker = null;
    this.settle();
  }

  private settle(): void {
    clearTimeout(this.underway?.timer);
    this.underway = null;
  }
}
