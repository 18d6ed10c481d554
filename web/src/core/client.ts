// The page's end of the core: a worker where there are workers, and else this thread.

import { startCore } from "./instance.js";
import type { Answer, Frame, Question, Reply } from "./protocol.js";

/** The build fills these in. */
declare const PACKED_CORE: string;
declare const WORKER_SCRIPT: string;
/** The build would repeat the whole text at each use. */
const packedCore = PACKED_CORE;

const DISPOSED = "the labeler has been disposed of";
const NO_WORKER = "the labeler's worker could not start; a content security policy must allow `worker-src blob:`";

interface Connection {
  ask(question: Question): Promise<Reply>;
  close(cause: string): void;
}

class WorkerConnection implements Connection {
  readonly #url = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));
  readonly #worker = new Worker(this.#url, { name: "mixlabel" });
  /** The oldest question comes first. */
  readonly #waiting: ((reply: Reply) => void)[] = [];
  #closedBy: string | undefined;

  constructor() {
    this.#worker.onmessage = (event: MessageEvent<Reply>) => this.#waiting.shift()?.(event.data);
    this.#worker.onerror = () => this.close(NO_WORKER);
    this.#worker.postMessage(packedCore);
  }

  ask(question: Question): Promise<Reply> {
    if (this.#closedBy) {
      return Promise.resolve({ error: this.#closedBy });
    }
    this.#worker.postMessage(question, [question.pixels]);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  close(cause: string): void {
    this.#closedBy = cause;
    this.#worker.terminate();
    URL.revokeObjectURL(this.#url);
    for (const resolve of this.#waiting.splice(0)) {
      resolve({ error: cause });
    }
  }
}

function connect(): Connection {
  return typeof Worker === "undefined"
    ? { ask: startCore(packedCore), close: () => undefined }
    : new WorkerConnection();
}

export class Core {
  #connection: Connection | undefined = connect();

  /** It takes `pixels` over, and the answer gives them back. */
  async label(frame: Frame, pixels: ArrayBuffer): Promise<Answer> {
    const idCount = frame.layers ? frame.size[0] * frame.size[1] : 0;
    const reply = (await this.#connection?.ask({ frame: JSON.stringify(frame), pixels, idCount })) ?? {
      error: DISPOSED,
    };
    if ("error" in reply) {
      throw new Error(`mixlabel: ${reply.error}`);
    }
    return reply;
  }

  dispose(): void {
    this.#connection?.close(DISPOSED);
    this.#connection = undefined;
  }
}
