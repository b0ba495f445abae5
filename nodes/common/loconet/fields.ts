/** What the LocoNet input and output nodes both ask for. This file runs in the browser too. */
import type { Range } from "../../../lib/core/values";
import { kindInfo, KINDS } from "../../../lib/loconet/messages/kinds";
import type { MessageKind } from "../../../lib/loconet/messages/table";
import type { LocoNetConnection } from "../../loconet-connection/connection";
import { choice, configNode, type Saved } from "../fields";

const EVERYDAY_KINDS: readonly MessageKind[] = [
  "sensor",
  "turnout",
  "power",
  "signalAspect",
  "speed",
  "slot",
  "clock",
  "transponder",
];
const ANY_ADDRESS: Range = { min: 0, max: 65535 };

export const connection = configNode<LocoNetConnection>("loconet-connection");

export const kind = choice<MessageKind | "">(["", ...new Set([...EVERYDAY_KINDS, ...KINDS])], "", {
  strings: "loconet",
});

export function hasAddress(saved: Saved): boolean {
  return saved.kind === "" || kindInfo(saved.kind as MessageKind).addressField !== undefined;
}

export function addressRange(saved: Saved): Range {
  return kindInfo(saved.kind as MessageKind).addressRange ?? ANY_ADDRESS;
}

/** `sensor 19`, for a node that has no name. */
export function kindAndAddress(saved: Saved): string {
  const parts = [saved.kind, hasAddress(saved) ? saved.address : ""];
  return saved.kind ? parts.map(String).join(" ").trim() : "";
}
