/** A programming request from a node's settings and the message that it received. */
import { isBlank, isRecord, readChoice } from "../../core/values";
import { readRequest, TARGETS, type ProgrammingRequest } from "../../loconet/programming/request";
import { looksLikeName } from "../../names/names";
import type { Message } from "../message";
import { checkFields, type Warn } from "../unknown-fields";

const FROM_MESSAGE = ["target", "operation", "mode", "address", "subAddress", "boardType", "deviceClass", "cv"];
const FROM_PAYLOAD = [...FROM_MESSAGE, "value", "mask", "manufacturer", "developer", "product", "serial"];

/** A setting wins, then a property of an object payload, then one of the message, then its topic and payload. */
export function requestFromFlow(
  settings: Readonly<Record<string, unknown>>,
  msg: Message,
  findLocomotive: (name: unknown) => number,
  warn: Warn,
): ProgrammingRequest {
  const { topic, payload } = msg;
  if (isRecord(payload)) checkFields(payload, { what: "the programmer", fields: FROM_PAYLOAD }, warn);
  const given: Record<string, unknown> = {};
  const take = (entries: [string, unknown][]): void => {
    for (const [name, value] of entries) if (!isBlank(value)) given[name] = value;
  };
  take([["operation", topic]]);
  take(FROM_MESSAGE.map((name) => [name, msg[name]]));
  take(Object.entries(isRecord(payload) ? payload : { value: payload }));
  take(Object.entries(settings));
  given.target ??= given.address === undefined ? "track" : "main";
  // A bare payload may be an Inject node's timestamp, so only a value given by name makes a write.
  const named = !isBlank(settings.value) || (isRecord(payload) && !isBlank(payload.value));
  given.operation ??= named ? "write" : "read";
  const isName = typeof given.address === "string" && looksLikeName(given.address);
  if (isName && readChoice("target", given.target, TARGETS) === "main") given.address = findLocomotive(given.address);
  return readRequest(given);
}
