import { badInput } from "./errors";

/** A step that cannot be undone goes ahead only on `true` or on its target's name or id, however that is spelt. */
export function checkConfirmation(confirm: unknown, target: string, consequence: string): void {
  const bare = (text: string): string => text.replace(/[\s.:]/g, "").toLowerCase();
  const word = typeof confirm === "string" ? bare(confirm) : confirm;
  if (word === true || word === "true" || word === bare(target)) return;
  throw badInput("confirm", confirm, `true or "${target}" in msg.confirm to ${consequence}`);
}
