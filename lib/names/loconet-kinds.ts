/** Which names go with which LocoNet messages. The editor runs this file too. */
import { kindInfo } from "../loconet/messages/kinds";
import type { MessageKind } from "../loconet/messages/table";
import type { AddressKind } from "./entry";

/** As in JMRI, a light is a turnout address that is on when closed. */
export type KindOrLight = MessageKind | "light";

const NAMED_KINDS: Partial<Record<KindOrLight, AddressKind>> = {
  sensor: "sensor",
  light: "light",
  turnout: "turnout",
  turnoutInput: "turnout",
  turnoutOutputs: "turnout",
  turnoutQuery: "turnout",
  packetAccessory: "turnout",
};

export function messageKindOf(kind: KindOrLight): MessageKind {
  return kind === "light" ? "turnout" : kind;
}

/** The kind of name that the address of such a message can have. */
export function nameKindOf(kind: KindOrLight): AddressKind | undefined {
  return NAMED_KINDS[kind] ?? (kindInfo(messageKindOf(kind)).addressField === "locoAddress" ? "locomotive" : undefined);
}
