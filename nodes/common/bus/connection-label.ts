/** What a connection with no name is called, in the forms and in the sidebar. This file runs in the browser too. */
import { isBlank } from "../../../lib/core/values";
import type { Saved } from "../fields";

type Translate = (key: string, values: Record<string, string>) => string;

/**
 * Says where the connection leads, such as "LocoNet through 192.168.1.20:1235". Of several that would be called the
 * same, the later ones get a number.
 * @param all the flow's nodes, in their order.
 */
export function connectionLabel(connection: Saved, all: readonly Saved[], translate: Translate): string {
  const label = placeOf(connection, translate);
  const alike = all.filter(
    (other) => other.type === connection.type && isBlank(other.name) && placeOf(other, translate) === label,
  );
  const index = alike.findIndex(({ id }) => id === connection.id);
  const number = (index < 0 ? alike.length : index) + 1;
  return number === 1 ? label : `${label} (${number})`;
}

function placeOf({ type, transport, host, port, path, recording }: Saved, translate: Translate): string {
  const text = (value: unknown): string => (isBlank(value) ? "" : String(value).trim());
  const atPort = text(port) && `:${text(port)}`;
  const key = `${String(type)}.labels.${text(transport).toLowerCase() || "simulator"}`;
  const label = translate(key, {
    host: (text(host) || "127.0.0.1") + atPort,
    port: atPort,
    path: text(path),
    recording: text(recording),
  });
  // The transport may be an environment variable, which has no label.
  return label.endsWith(key) ? translate(`${String(type)}.label`, {}) : label.trim();
}
