import { badInput } from "./errors";

/** Guards a step that cannot be undone: `confirm` must be `true`, or the target's name or id in any spelling. */
export function checkConfirmation(confirm: unknown, target: string, consequence: string): void {
  const bare = (text: string): string => text.replace(/[\s.:]/g, "").toLowerCase();
  const word = typeof confirm === "string" ? bare(confirm) : confirm;
  if (word === true || word === "true" || word === bare(target)) return;
  throw badInput("confirm", confirm, `true or "${target}" in msg.confirm to ${consequence}`);
}
