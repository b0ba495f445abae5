import { SignalboxError } from "../../lib/core/errors";
import { isBlank, readChoice } from "../../lib/core/values";
import type { FlowNode, Message } from "./flow-node";

export const PROGRESS_OUTPUT = 1;

export interface FirmwareAnswer {
  readonly payload: unknown;
  /** The text for the node's status. */
  readonly shown: string;
}

/**
 * The input of a firmware node: one request at a time, which the topic `cancel` or a deploy ends. A second request is
 * refused, not queued, since a download that started minutes after its message would be a surprise.
 * @param topics the first is for a message with no topic.
 */
export function onFirmwareRequest<const Topic extends string>(
  node: FlowNode,
  topics: readonly [Topic, ...Topic[]],
  perform: (topic: Topic, msg: Message, signal: AbortSignal) => Promise<FirmwareAnswer>,
): void {
  let running: AbortController | undefined;
  node.onClose(() => running?.abort());
  node.onInput(async (msg) => {
    const topic = isBlank(msg.topic) ? topics[0] : readChoice("topic", msg.topic, [...topics, "cancel"]);
    if (topic === "cancel") return running?.abort();
    if (running)
      throw new SignalboxError("refused", "Not done, because the last request is still running", { reason: "busy" });
    running = new AbortController();
    const { payload, shown } = await perform(topic, msg, running.signal).finally(() => (running = undefined));
    node.report(Object.assign(msg, { payload }), shown);
  });
}
