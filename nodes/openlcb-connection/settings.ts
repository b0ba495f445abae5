import { isBlank } from "../../lib/core/values";
import { ADAPTER_NAMES, ADAPTERS, HUB_PORT } from "../../lib/openlcb/can/adapters";
import { readOwnNodeId } from "../../lib/openlcb/ids";
import { choice, flag, optional, parsed, without, type Field, type Saved } from "../common/fields";
import { namesField, replayFields } from "../common/bus/fields";
import { linkFields } from "../common/link-fields";

const isHub = (saved: Saved): boolean => saved.transport === "listen";
const hasAdapter = (saved: Saved): boolean => saved.transport === "serial" || (isHub(saved) && !isBlank(saved.path));

const { transport, host, port, path, baudRate } = linkFields({
  transports: ["simulator", "serial", "tcp", "listen", "replay"],
  ports: { tcp: HUB_PORT, listen: HUB_PORT },
  baudRate: (saved) => ADAPTERS[ADAPTER_NAMES.find((name) => name === saved.adapter) ?? "gridconnect"].baudRate,
  usesSerial: hasAdapter,
});

/** A hub needs no adapter, and is bridged to one when it is given a port. */
const adapterPath: Field<string | undefined> = {
  ...path,
  when: (saved) => saved.transport === "serial" || isHub(saved),
  read: (what, value, saved) => (hasAdapter(saved) ? path.read(what, value, saved) : undefined),
};

export const fields = {
  transport,
  host,
  port,
  announce: flag(false, { when: isHub }),
  path: adapterPath,
  adapter: choice(ADAPTER_NAMES, "gridconnect", { when: hasAdapter }),
  baudRate,
  ...replayFields,
  nodeId: optional(parsed(readOwnNodeId)),
  names: namesField,
};

/** A change to one of these settings closes the link. Any other change leaves the link open. */
export const busFields = without(fields, "announce", "names");
