import { isBlank } from "../../lib/core/values";
import {
  DEFAULT_PORTS,
  INTERFACE_NAMES,
  INTERFACES,
  type InterfaceName,
} from "../../lib/loconet/transports/interfaces";
import { choice, flag, integer, optional, type Saved } from "../common/fields";
import { namesField, replayFields } from "../common/bus/fields";
import { hostField, linkFields, PORTS } from "../common/link-fields";
import { gatewayFields } from "../openlcb-loconet-gateway/far-end";

const DEFAULT_INTERFACE: InterfaceName = "locobuffer-usb";

function presetRate(saved: Saved): number {
  return INTERFACES[INTERFACE_NAMES.find((name) => name === saved.interface) ?? DEFAULT_INTERFACE].baudRate;
}

const { transport, ...link } = linkFields({
  transports: ["simulator", "serial", "lbserver", "tcp", "z21", "openlcb", "replay"],
  ports: DEFAULT_PORTS,
  baudRate: presetRate,
});

export const fields = {
  transport,
  interface: choice(INTERFACE_NAMES, DEFAULT_INTERFACE, { when: (saved) => saved.transport === "serial" }),
  ...link,
  ...gatewayFields,
  ...replayFields,
  sharePort: optional(integer(PORTS)),
  shareHost: hostField({ when: (saved) => !isBlank(saved.sharePort) }),
  names: namesField,
  echoes: flag(true, { advanced: true, when: (saved) => saved.transport === "tcp" }),
  interrogate: flag(true, { advanced: true }),
  offPulse: flag(true, { advanced: true }),
};
