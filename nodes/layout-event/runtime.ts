import { Emitter } from "../../lib/core/emitter";
import { listenToAlarms, listenToEvents } from "../../lib/flow/layout/events";
import type { Message } from "../../lib/flow/message";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const things = [settings.train, settings.thing].filter((id) => id !== undefined);
  const layout = useLayout(node, settings.layout, things, { showsValue: false });
  if (settings.send === "alarms") {
    node.onClose(listenToAlarms(layout, settings, node));
    return;
  }
  // Trains run on during a deploy. What happens meanwhile waits for the next run of this node.
  const shown = node.keep({
    name: "listener",
    fields,
    on: [layout],
    make(owner, choice, send) {
      const texts = new Emitter<unknown>();
      const report = (msg: Message, text: unknown): void => {
        send(msg);
        texts.emit(text);
      };
      owner.onClose(listenToEvents(layout, choice, { loops: owner.host.loops, report }));
      return texts;
    },
  });
  node.onClose(shown.on((text) => node.show(text)));
});
