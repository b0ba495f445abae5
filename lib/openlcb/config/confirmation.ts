import { badInput } from "../../core/errors";
import type { NodeId } from "../ids";

/** For what cannot be undone: `true`, or the id of the node that it will happen to. */
export function checkConfirmation(confirm: unknown, target: NodeId, consequence: string): void {
  const bare = (text: string): string => text.replace(/[\s.:]/g, "").toLowerCase();
  const word = typeof confirm === "string" ? bare(confirm) : confirm;
  if (word === true || word === "true" || word === bare(target)) return;
  throw badInput("confirm", confirm, `true or "${target}" in msg.confirm to ${consequence}`);
}
