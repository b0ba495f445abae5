/** Between a flow and a DCC-EX command station. */
import type { Unsubscribe } from "../../core/emitter";
import { isStop, type DccExBus } from "../../dccex/bus";
import { decodeCommand, fillCommand } from "../../dccex/messages/commands";
import type { Message } from "../message";
import type { NodeInFlow } from "../node";

/** Sends the node's command, or else the payload. Resolves with the answer, or with nothing if a loop was ended. */
export async function sendFromFlow(
  bus: DccExBus,
  template: string,
  msg: Message,
  node: NodeInFlow,
): Promise<Message | undefined> {
  const command = fillCommand(template, msg.payload);
  let replies: string[] = [];
  const isSent = await node.loops.send(
    msg,
    { connection: bus, subject: command, isStop: isStop(decodeCommand(command)) },
    async () => {
      replies = await bus.send(command, { check: node.check });
    },
  );
  return isSent ? Object.assign(msg, { payload: replies.join("\n"), dccex: { command, replies } }) : undefined;
}

/** @param start is how the wanted messages begin. With none, all are wanted but diagnostics and display text. */
export function listenToDccEx(
  bus: DccExBus,
  start: string,
  node: NodeInFlow,
  send: (msg: Message) => void,
): Unsubscribe {
  const wanted = start.replace(/^<|>$/g, "").trim();
  // A number must match whole, so that "Q 1" does not hear sensor 12.
  const starts = /\d$/.test(wanted) ? [`<${wanted} `, `<${wanted}>`] : [`<${wanted}`];
  return bus.traffic.on(({ text, reply, during }) => {
    if (!reply || (wanted === "" ? reply.kind === "remark" : !starts.some((each) => text.startsWith(each)))) return;
    const [opcode, ...values] = wordsOf(text);
    // What is listed on connecting, or for <s>, is no change, and must not start anything.
    const found = bus.state.phase !== "up" || during === "<s>" || during === "<Q>";
    const msg: Message = { topic: opcode, payload: text, dccex: { values, found } };
    const answered = reply.kind === "sensor" && !found ? undefined : during;
    node.loops.heard(msg, { connection: bus, subject: answered ?? text, from: answered ? "us" : "other" });
    send(msg);
  });
}

function wordsOf(text: string): (string | number)[] {
  const words = text.slice(1, -1).match(/"[^"]*"|\S+/g) ?? [];
  return words.map((word, index) => (index > 0 && /^-?\d+$/.test(word) ? Number(word) : word.replace(/^"|"$/g, "")));
}
