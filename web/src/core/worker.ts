// The worker's script. Its first message is the packed core, and all others are questions.

import { startCore } from "./instance.js";
import type { Question } from "./protocol.js";

self.onmessage = (first: MessageEvent<string>) => {
  const ask = startCore(first.data);
  self.onmessage = async (event: MessageEvent<Question>) => {
    const reply = await ask(event.data);
    self.postMessage(reply, { transfer: "pixels" in reply ? [reply.pixels] : [] });
  };
};
