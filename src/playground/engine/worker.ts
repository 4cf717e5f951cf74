// The web worker. It is told of the files once, and then answers each text with one run or one error.
import type { FileStore } from '../../scenario/decode.js';
import { storeOf } from '../bundled-files.js';
import type { Progress, WorkerReply, WorkerRequest } from '../messages.js';
import { messageOf, play } from './play.js';

const PROGRESS_EVERY_MS = 100;

let store: FileStore;

const reply: (message: WorkerReply) => void = postMessage.bind(self);
// Called from a user's module, these would pass for an answer, or end the worker without a word. Node has neither.
for (const name of ['postMessage', 'close']) Reflect.deleteProperty(self, name);

addEventListener('message', ({ data: request }: MessageEvent<WorkerRequest>) => {
  if (request.type === 'open') {
    store = storeOf(JSON.parse(request.files));
    return;
  }
  reply({ type: 'started' });
  try {
    reply({ type: 'run', run: play(request, store, throttledProgress()) });
  } catch (error) {
    reply({ type: 'error', message: messageOf(error) });
  }
});

function throttledProgress(): (progress: Progress) => void {
  let toldMs = -Infinity;
  const stages = new Set<string>();
  return (progress) => {
    // The first step of each stage may be its only one, and a long one.
    if (stages.has(progress.stage) && performance.now() - toldMs < PROGRESS_EVERY_MS) return;
    stages.add(progress.stage);
    toldMs = performance.now();
    reply({ type: 'progress', progress });
  };
}
