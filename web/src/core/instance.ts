// Runs the core's WebAssembly on this thread.

import type { Question, Reply } from "./protocol.js";

/** As `web/wasm/src/exports.rs` has them. */
interface Exports {
  memory: WebAssembly.Memory;
  room_for_frame(bytes: number): number;
  room_for_pixels(bytes: number): number;
  label(): number;
  answer(): number;
  clearest_ids(): number;
}

/** `packed` is the module, gzipped and in base 64. */
async function instantiate(packed: string): Promise<Exports> {
  const zipped = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const unzipped = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  const { instance } = await WebAssembly.instantiate(await new Response(unzipped).arrayBuffer());
  return instance.exports as unknown as Exports;
}

/** A view is made only once the address is known, since the memory may have grown. */
function bytesAt(core: Exports, address: number, length: number): Uint8Array {
  // Addresses come as signed numbers.
  return new Uint8Array(core.memory.buffer, address >>> 0, length);
}

function ask(core: Exports, { frame, pixels, idCount }: Question): Reply {
  const text = new TextEncoder().encode(frame);
  bytesAt(core, core.room_for_frame(text.length), text.length).set(text);
  bytesAt(core, core.room_for_pixels(pixels.byteLength), pixels.byteLength).set(new Uint8Array(pixels));
  const length = core.label();
  const reply = JSON.parse(new TextDecoder().decode(bytesAt(core, core.answer(), length))) as Reply;
  if ("error" in reply) {
    return reply;
  }
  new Uint8Array(pixels).set(bytesAt(core, core.clearest_ids(), idCount * Uint16Array.BYTES_PER_ELEMENT));
  return { ...reply, pixels };
}

/** Gives a function that answers questions in the order in which they are asked. It never throws. */
export function startCore(packed: string): (question: Question) => Promise<Reply> {
  const started = instantiate(packed);
  // A failure is reported with each question.
  started.catch(() => undefined);
  return (question) =>
    started
      .then((core) => ask(core, question))
      .catch((error: unknown) => ({ error: `the labeler could not run: ${String(error)}` }));
}
