// Which folder may import which, and the ESLint rule that holds the source to it.
import { dirname, relative, resolve, sep } from "node:path";
import { ROOT } from "./project.mjs";

const CLOCK_MODEL = "clock/*";
const LOCONET_BUS = ["link", "loconet/messages", "loconet/transports", "loconet/bus", "loconet/states"];
const OPENLCB_NETWORK = [
  "link",
  "openlcb/*",
  "openlcb/messages",
  "openlcb/can",
  "openlcb/network",
  "openlcb/node",
  "openlcb/events",
];
const OPENLCB_MEMORY = [...OPENLCB_NETWORK, "openlcb/stream", "openlcb/memory"];
const BUSES = ["link", "loconet", "openlcb", "dccex"];
const ALL_BUT_FLOW = [
  ...[...BUSES, "layout", "gateway", "clock", "names", "jmri", "mqtt", "capture", "withrottle"],
  ...["disk", "drivewire", "corsham", "simulator", "log"],
];

/**
 * Each folder of lib/, and what it may import besides itself and `core`. A file follows the longest row that covers it.
 * A name stands for a folder with all that is under it, or for one file. `folder/*` is only the files directly in it.
 */
export const MAY_IMPORT = {
  core: [],
  link: [],
  log: [],
  layout: ["link/link", CLOCK_MODEL],
  "layout/csv": ["layout", "buses"],
  buses: [
    "layout/bus-description",
    "layout/settings",
    "loconet/driver/address",
    "openlcb/driver/address",
    "dccex/driver/address",
    "mqtt/address",
  ],

  loconet: ["link", "layout/driver", CLOCK_MODEL],
  "loconet/messages": [CLOCK_MODEL],
  "loconet/transports": ["link", "loconet/messages", "loconet/lbserver/lines"],
  "loconet/bus": LOCONET_BUS,
  "loconet/states": LOCONET_BUS,
  "loconet/throttle": LOCONET_BUS,
  "loconet/programming": LOCONET_BUS,
  "loconet/firmware": LOCONET_BUS,
  "loconet/lbserver": LOCONET_BUS,
  "loconet/driver": [
    "loconet",
    "layout/driver",
    "layout/trains/cab",
    "layout/values",
    "layout/settings",
    "layout/interlocking/turnout-head",
  ],

  openlcb: ["link"],
  "openlcb/messages": OPENLCB_NETWORK,
  "openlcb/can": OPENLCB_NETWORK,
  // The list of nodes has to recognize a datagram that renames one of them.
  "openlcb/network": [...OPENLCB_NETWORK, "openlcb/memory/acdi"],
  "openlcb/node": OPENLCB_NETWORK,
  "openlcb/events": OPENLCB_NETWORK,
  "openlcb/stream": OPENLCB_NETWORK,
  "openlcb/memory": OPENLCB_MEMORY,
  "openlcb/firmware": OPENLCB_MEMORY,
  "openlcb/cdi": OPENLCB_MEMORY,
  "openlcb/config": [...OPENLCB_MEMORY, "openlcb/cdi"],
  "openlcb/trains": [...OPENLCB_NETWORK, "openlcb/cdi/floats", "layout/trains/cab"],
  "openlcb/driver": [
    ...OPENLCB_NETWORK,
    "openlcb/trains",
    "layout/trains/cab",
    "layout/driver",
    "layout/values",
    "layout/settings",
    "layout/interlocking/turnout-head",
  ],

  dccex: ["link", "layout/values", "layout/settings", CLOCK_MODEL],
  "dccex/driver": [
    "dccex",
    "layout/driver",
    "layout/trains/cab",
    "layout/values",
    "layout/settings",
    "layout/interlocking/turnout-head",
  ],

  gateway: BUSES,
  [CLOCK_MODEL]: [],
  "clock/loconet": [CLOCK_MODEL, "link", "loconet"],
  "clock/openlcb": [CLOCK_MODEL, "link", "openlcb"],
  names: ["buses", "loconet", "openlcb", "jmri", "layout/settings"],
  jmri: ["buses", "dccex/driver/address", "names", "layout", "openlcb/events/well-known"],
  mqtt: ["buses", "link", "layout", "names", CLOCK_MODEL],
  withrottle: ["link", "layout", CLOCK_MODEL],
  capture: ["buses", "link", "names", "loconet", "openlcb", "dccex", "simulator/loconet", "simulator/dccex"],

  disk: [],
  drivewire: ["link", "disk"],
  corsham: ["link", "disk"],

  simulator: [...BUSES, "layout", CLOCK_MODEL, "disk", "drivewire", "corsham"],
  flow: ALL_BUT_FLOW,
  exports: [...ALL_BUT_FLOW, "flow"],
};

function covers(name, path) {
  if (name.endsWith("/*")) return dirname(path) === name.slice(0, -2);
  return path === name || path.startsWith(`${name}/`);
}

/** Why one file may not import another, or nothing if it may. Paths start at the project's root, with no extension. */
function objection(from, to) {
  if (covers("nodes", from)) {
    const leavesTheKit = covers("nodes/common", from) && covers("nodes", to) && !covers("nodes/common", to);
    return leavesTheKit
      ? "nodes/common is the kit under all nodes: it imports no node, and not the sidebar."
      : undefined;
  }
  if (covers("nodes", to) || /^(node-red|@node-red)/.test(to)) return "The library runs without Node-RED.";
  if (!covers("lib", to)) return undefined;
  const [importer, imported] = [from, to].map((path) => path.slice("lib/".length));
  const rows = Object.keys(MAY_IMPORT).filter((name) => covers(name, importer));
  const [row] = rows.sort((one, other) => other.length - one.length);
  if (row === undefined) return "This folder needs a row in scripts/import-direction.mjs.";
  const allowed = [...new Set([row, "core", ...MAY_IMPORT[row]])];
  if (allowed.some((name) => covers(name, imported))) return undefined;
  return `lib/${row} may not import ${to}. It may import: ${allowed.join(", ")}.`;
}

const fromRoot = (path) =>
  relative(ROOT, path)
    .split(sep)
    .join("/")
    .replace(/\.[jt]s$/, "");

export const importDirection = {
  create(context) {
    const check = ({ source }) => {
      const name = source?.value;
      if (typeof name !== "string") return;
      const to = name.startsWith(".") ? fromRoot(resolve(dirname(context.filename), name)) : name;
      const message = objection(fromRoot(context.filename), to);
      if (message) context.report({ node: source, message });
    };
    return {
      "ImportDeclaration, ImportExpression, TSImportType, ExportAllDeclaration, ExportNamedDeclaration": check,
    };
  },
};
