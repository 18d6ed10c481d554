// Defines `<mixlabel-model src="heart.glb">`.

import { MixlabelModel } from "./model-element.js";

export { MixlabelModel };

declare global {
  interface HTMLElementTagNameMap {
    "mixlabel-model": MixlabelModel;
  }
}

// A server that renders pages may import this too.
if (typeof customElements !== "undefined" && !customElements.get("mixlabel-model")) {
  customElements.define("mixlabel-model", MixlabelModel);
}
