/* eslint-disable @typescript-eslint/no-require-imports -- Node-RED makes its nodes synchronously, so `import()` is too late. */

/** Each type's `runtime.ts`. It loads on first use, so a flow pays in time and memory only for the protocols in it. */
export const RUNTIMES: Readonly<Record<string, () => unknown>> = {
  "corsham-drive": (): unknown => require("./corsham-drive/runtime"),
  "drivewire-server": (): unknown => require("./drivewire-server/runtime"),
  "drivewire-wirebug": (): unknown => require("./drivewire-wirebug/runtime"),
  "fast-clock": (): unknown => require("./fast-clock/runtime"),
  "fast-clock-schedule": (): unknown => require("./fast-clock-schedule/runtime"),
  "fast-clock-source": (): unknown => require("./fast-clock-source/runtime"),
  "layout-mqtt": (): unknown => require("./layout-mqtt/runtime"),
  "loconet-connection": (): unknown => require("./loconet-connection/runtime"),
  "loconet-firmware": (): unknown => require("./loconet-firmware/runtime"),
  "loconet-in": (): unknown => require("./loconet-in/runtime"),
  "loconet-out": (): unknown => require("./loconet-out/runtime"),
  "loconet-programmer": (): unknown => require("./loconet-programmer/runtime"),
  "loconet-throttle": (): unknown => require("./loconet-throttle/runtime"),
  "openlcb-config": (): unknown => require("./openlcb-config/runtime"),
  "openlcb-connection": (): unknown => require("./openlcb-connection/runtime"),
  "openlcb-event-in": (): unknown => require("./openlcb-event-in/runtime"),
  "openlcb-event-out": (): unknown => require("./openlcb-event-out/runtime"),
  "openlcb-firmware": (): unknown => require("./openlcb-firmware/runtime"),
  "openlcb-loconet-gateway": (): unknown => require("./openlcb-loconet-gateway/runtime"),
  "openlcb-message": (): unknown => require("./openlcb-message/runtime"),
  "ui-fast-clock": (): unknown => require("./ui-fast-clock/runtime"),
};
