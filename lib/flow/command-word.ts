/** A topic or payload as a command to look up: `Emergency stop` and `emergencyStop` are one word. Only text gives one. */
export function commandWord(value: unknown): string {
  return typeof value === "string" ? value.toLowerCase().replace(/[\s_-]/g, "") : "";
}
