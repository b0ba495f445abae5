import { isBlank } from "../../lib/core/values";
import {
  DEFAULT_PORTS,
  INTERFACE_NAMES,
  INTERFACES,
  type InterfaceName,
} from "../../lib/loconet/transports/interfaces";
import { readNodeId } from "../../lib/openlcb/ids";
import { TRACK_NAMES } from "../../lib/simulator/loconet/sample-tracks";
import type { OpenLcbConnection } from "../common/bus/services";
import { choice, configNode, flag, integer, optional, parsed, without, type Saved } from "../common/fields";
import { namesField, replayFields } from "../common/bus/fields";
import { hostField, linkFields, PORTS } from "../common/link-fields";

const DEFAULT_INTERFACE: InterfaceName = "locobuffer-usb";

function presetRate(saved: Saved): number {
  return INTERFACES[INTERFACE_NAMES.find((name) => name === saved.interface) ?? DEFAULT_INTERFACE].baudRate;
}

const { transport, ...link } = linkFields({
  transports: ["simulator", "serial", "lbserver", "tcp", "z21", "openlcb", "replay"],
  ports: DEFAULT_PORTS,
  baudRate: presetRate,
});

const viaGateway = { when: (saved: Saved) => saved.transport === "openlcb", strings: "openlcb-loconet-gateway" };

export const shareFields = {
  sharePort: optional(integer(PORTS)),
  shareHost: hostField({ when: (saved) => !isBlank(saved.sharePort) }),
};

export const fields = {
  transport,
  track: choice(TRACK_NAMES, "oval", { when: (saved) => saved.transport === "simulator" }),
  interface: choice(INTERFACE_NAMES, DEFAULT_INTERFACE, { when: (saved) => saved.transport === "serial" }),
  ...link,
  openlcb: configNode<OpenLcbConnection>("openlcb-connection", { ...viaGateway, what: "LCC connection" }),
  gateway: optional(parsed(readNodeId, "", viaGateway)),
  ...replayFields,
  ...shareFields,
  names: namesField,
  echoes: flag(true, { advanced: true, when: (saved) => saved.transport === "tcp" }),
  interrogate: flag(true, { advanced: true }),
  offPulse: flag(true, { advanced: true }),
};

/** A change to one of these settings closes the link. Any other change leaves the link open. */
export const busFields = without(fields, "sharePort", "shareHost", "names", "interrogate", "offPulse");
