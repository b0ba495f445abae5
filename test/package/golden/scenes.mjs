// One scene for each node type that has outputs. `ticket` in a request shows that its answer keeps the rest of the message.
import { bytes } from "#support/bytes";
import { dmfText, firmwareBytes } from "#support/dmf";
import { dial, freePort } from "#support/peers";
import { until } from "#support/until";

const BOARD = "02.01.0D.00.00.01";
const OURS = "02.01.0D.11.22.33";
const LOCONET = {
  id: "loconet",
  type: "loconet-connection",
  transport: "simulator",
  interrogate: false,
  names: [
    { kind: "sensor", address: 19, name: "Platform" },
    { kind: "turnout", address: 5, name: "Yard throat" },
    { kind: "locomotive", address: 1234, name: "Shunter" },
  ],
};
const LCC = {
  id: "lcc",
  type: "openlcb-connection",
  transport: "simulator",
  nodeId: OURS,
  names: [{ kind: "sensor", name: "Siding", event: `${BOARD}.01.51`, offEvent: `${BOARD}.01.50` }],
};
const CLOCK = { id: "source", type: "fast-clock-source", time: "17:59", rate: 60, date: "1954-07-22" };

const onLocoNet = (id, settings) => ({ id, connection: "loconet", ...settings });
const onLcc = (id, settings) => ({ id, connection: "lcc", ...settings });

/** Deploys a disk server on a port, and returns a function by which the computer sends bytes and reads the reply. */
async function startDiskServer(scene) {
  const port = await freePort();
  await scene.start([
    { ...CLOCK, running: false },
    { id: "disks", transport: "listen", port, clock: "source" },
  ]);
  const computer = await dial(port);
  return (title, request, replyLength) =>
    scene.step(`the computer ${title}`, async () => {
      computer.write(bytes(request));
      await computer.read(replyLength);
      // A sector is reported after its reply, once the disk's directory has been read.
      await until(() => scene.flow.sent("disks").length > 0);
    });
}

const askDisks = (scene, topic, payload) => scene.give("disks", { topic, payload, ticket: 7 });
const SECTOR_OF_ZEROS = "00 ".repeat(256);

const LAYOUT = {
  id: "railroad",
  type: "layout",
  loconet: "loconet",
  things: [
    { id: "os", kind: "sensor", name: "East points" },
    { id: "t5", kind: "turnout", name: "Crossover 3/4", on: "loconet", address: 5, guard: ["os"] },
    { id: "inn", kind: "light", name: "Inn" },
    { id: "power", kind: "power", name: "Track" },
    { id: "r1", kind: "route", name: "Into the loop", turnouts: { t5: "thrown" }, blocks: ["os"] },
    { id: "home", kind: "signal", name: "East home", paths: [{ blocks: ["os"], route: "r1" }] },
  ],
};
const LAYOUT_OUT = { id: "out", type: "layout-out", layout: "railroad" };

export const SCENES = {
  async "layout-in"(scene) {
    const inputs = ["changes", "state"].map((send) => ({ id: send, layout: "railroad", send }));
    await scene.start([LOCONET, LAYOUT, LAYOUT_OUT, ...inputs]);
    for (const [topic, payload] of Object.entries({
      "Into the loop": true,
      "East points": true,
      Inn: 40,
      Track: "on",
    })) {
      await scene.send("out", { topic, payload });
    }
  },

  async "layout-event"(scene) {
    const inputs = ["on", "text", "alarms"].map((send) => ({ id: send, layout: "railroad", send }));
    const things = [{ id: "power", kind: "power", name: "Track", on: "loconet" }];
    await scene.start([LOCONET, { ...LAYOUT, things }, LAYOUT_OUT, ...inputs]);
    for (const payload of ["off", "on"]) await scene.send("out", { topic: "Track", payload });
  },

  async "layout-condition"(scene) {
    const conditions = [{ thing: "t5", is: "thrown" }];
    await scene.start([LOCONET, LAYOUT, LAYOUT_OUT, { id: "thrown", name: "Lined", layout: "railroad", conditions }]);
    await scene.send("out", { topic: "Crossover 3/4", payload: true });
  },

  async "layout-timetable"(scene) {
    const things = [
      { id: "e1", kind: "locomotive", name: "Express" },
      { id: "east", kind: "sensor", name: "East" },
    ];
    const timetable = { layout: "railroad", locomotive: "e1", stops: [{ to: "east", at: "6:10 pm" }] };
    await scene.start([
      { id: "railroad", type: "layout", things },
      ...["status", "text"].map((send) => ({ id: send, send, ...timetable })),
    ]);
    for (const id of ["status", "text"]) await scene.send(id, { payload: "on" });
  },

  async "layout-train"(scene) {
    const things = [{ id: "e1", kind: "locomotive", name: "Switcher" }];
    await scene.start([
      { id: "railroad", type: "layout", things },
      { id: "train", layout: "railroad", locomotive: "e1" },
    ]);
    await scene.send("train", { payload: { percent: 50, direction: "reverse", f0: true } });
    await scene.send("train", { topic: "stop" });
  },

  async "loconet-in"(scene) {
    const kinds = ["sensor", "turnout", "light", "power", "speed", "slot", "clock", "transponder"];
    await scene.start([
      LOCONET,
      onLocoNet("out", { type: "loconet-out" }),
      onLocoNet("everything"),
      ...kinds.map((kind) => onLocoNet(kind, { kind })),
      onLocoNet("listed", { kind: "turnout", address: "5", sendAtStart: true }),
    ]);
    for (const payload of [
      "B2 09 50",
      "B2 09 40",
      "B1 04 70",
      "E7 0E 09 33 52 20 20 07 00 09 00 00 00",
      "A0 09 40",
      "A1 09 30",
      "E7 0E 7B 04 6C 78 61 07 7A 00 40 01 00",
      "D0 20 06 7D 03",
      "F1 05 01 02",
    ]) {
      await scene.send("out", { payload });
    }
    await scene.send("out", { topic: "turnout/5", payload: "thrown" });
    await scene.wait(5000);
    await scene.send("out", { topic: "power", payload: "off" });
    const sensor = { kind: "sensor", address: "1" };
    const asking = { ...LOCONET, interrogate: true, track: "oval" };
    await scene.start(
      [asking, onLocoNet("found", sensor), onLocoNet("notFound", { ...sensor, skipFound: true })],
      3000,
    );
  },

  async "loconet-throttle"(scene) {
    await scene.start([LOCONET, onLocoNet("cab", { address: "1234" }), onLocoNet("out", { type: "loconet-out" })]);
    await scene.send("cab", { payload: { direction: "reverse", percent: 30, f0: true }, ticket: 7 });
    await scene.send("cab", { topic: "f12", payload: "on" });
    await scene.send("cab", { payload: "emergency stop" });
    await scene.send("cab", { topic: "release", payload: true });
  },

  async "dccex-command"(scene) {
    await scene.start([
      { id: "dccex", type: "dccex-connection", transport: "simulator" },
      { id: "station", connection: "dccex", hear: "H" },
    ]);
    await scene.send("station", { payload: "JT 1", ticket: 7 });
    await scene.send("station", { payload: "<T 1 1>" });
  },

  async "loconet-programmer"(scene) {
    await scene.start([LOCONET, onLocoNet("programmer")]);
    for (const msg of [
      { topic: "read", cv: 8, ticket: 7 },
      { topic: "write", cv: 3, payload: 20 },
      { topic: "readAddress" },
      { payload: { address: 3, cv: 4, value: 10 } },
      { payload: { target: "station", cv: 21 } },
      { topic: "discover", target: "sv2" },
      { topic: "discover", target: "lncv", deviceClass: 6332 },
    ]) {
      await scene.send("programmer", msg);
    }
  },

  async "loconet-firmware"(scene) {
    const payload = dmfText(firmwareBytes(128));
    await scene.start([LOCONET, onLocoNet("loader")]);
    await scene.send("loader", { topic: "discover", ticket: 7 });
    await scene.send("loader", { topic: "check", payload, ticket: 8 });
    await scene.send("loader", { topic: "download", confirm: "DS74", payload, ticket: 9 });
  },

  async "openlcb-event-in"(scene) {
    await scene.start([
      LCC,
      onLcc("out", { type: "openlcb-event-out" }),
      onLcc("everything"),
      onLcc("pair", { event: `${BOARD}.01.51`, offEvent: `${BOARD}.01.50` }),
      onLcc("named", { event: "Siding" }),
      onLcc("range", { event: `${OURS}.00.00-${OURS}.00.FF` }),
    ]);
    await scene.send("out", { topic: `${BOARD}.02.51`, payload: true });
    await scene.send("out", { topic: `${BOARD}.02.50`, payload: true });
    await scene.send("out", { topic: `${OURS}.00.01`, payload: true, data: [1, 2, 3] });
    await scene.send("out", { topic: "turnout 5 thrown", payload: true });
    await scene.send("out", { topic: "emergency stop", payload: true });
  },

  async "openlcb-message"(scene) {
    await scene.start([
      LCC,
      onLcc("addressed"),
      onLcc("all", { receive: "all" }),
      onLcc("inbox", { receiveKind: "datagram" }),
    ]);
    await scene.send("addressed", { topic: "snip-request", destination: BOARD });
    await scene.send("addressed", { topic: "protocol-inquiry", destination: BOARD });
    await scene.send("addressed", { topic: "identify-producer", payload: `${BOARD}.01.51` });
    await scene.send("addressed", { topic: "datagram", destination: OURS, payload: "99 01" });
  },

  async "openlcb-config"(scene) {
    await scene.start([LCC, onLcc("config", { target: BOARD })]);
    await scene.send("config", { topic: "list", ticket: 7 });
    await scene.send("config", { topic: "read", setting: "Input 1/At start" });
    await scene.send("config", { topic: "write", setting: "Output 1/Name", payload: "Yard lamp" });
    await scene.send("config", { topic: "read-memory", address: 16, count: 4 });
    await scene.send("config", { topic: "space" });
    await scene.send("config", { topic: "options" });
    await scene.send("config", { topic: "reboot" });
    await scene.start([LCC, onLcc("config", { target: OURS })]);
    await scene.send("config", { topic: "settings" });
    const backup = { topic: "backup" };
    await scene.send("config", backup);
    await scene.send("config", { topic: "restore", payload: backup.payload, dryRun: true });
    const write = { operation: "write", setting: "Output 1/Name", valueType: "text", value: "Shed lamp" };
    await scene.start([LCC, onLcc("config", { target: BOARD, ...write })]);
    await scene.send("config", { payload: 1234 });
  },

  async "openlcb-firmware"(scene) {
    await scene.start([LCC, onLcc("loader", { target: BOARD })]);
    await scene.send("loader", { topic: "check", payload: firmwareBytes(8), ticket: 7 });
    await scene.send("loader", { confirm: true, payload: firmwareBytes(8), ticket: 8 });
  },

  async "fast-clock"(scene) {
    await scene.start([CLOCK, { id: "clock", clock: "source" }]);
    await scene.send("clock", { topic: "set", payload: "23:59", ticket: 7 });
    await scene.wait(1000);
    await scene.send("clock", { topic: "rate", payload: 4 });
    await scene.send("clock", { topic: "stop" });
  },

  async "fast-clock-schedule"(scene) {
    await scene.start([
      CLOCK,
      { id: "lights", clock: "source", from: "18:01", until: "18:02" },
      { id: "whistle", clock: "source", from: "18:01", topic: "whistle" },
      { id: "dimmer", clock: "source", windows: "17:58-18:01, 5:30-7:00", fade: 4 },
    ]);
    await scene.wait(1000);
    await scene.wait(1000);
  },

  async "layout-mqtt"(scene) {
    await scene.start([{ id: "mqtt", prefix: "club", clockRole: "follow" }]);
    const clock = { hour: 6, minute: 5, rate: 4, running: true };
    await scene.send("mqtt", { topic: "sensor/19", payload: true, ticket: 7 });
    await scene.send("mqtt", { topic: "turnout/6", payload: "closed" });
    await scene.send("mqtt", { topic: "power", payload: "off" });
    await scene.send("mqtt", { topic: "club/track/turnout/5", payload: "THROWN", retain: false });
    await scene.send("mqtt", { topic: "club/track/sensor/20", payload: "ACTIVE", retain: false });
    await scene.send("mqtt", { topic: "club/track/clock", payload: clock, retain: true });
    await scene.start([{ id: "mqtt", prefix: "club", clockRole: "lead" }]);
    await scene.send("mqtt", { topic: "clock", payload: "06:05", clock });
  },

  async "drivewire-server"(scene) {
    const computer = await startDiskServer(scene);
    await askDisks(scene, "create", "games.dsk");
    await askDisks(scene, "mount", { drive: 0, file: "games.dsk", overlay: true });
    await computer("writes sector 5", `57 00 00 00 05 ${SECTOR_OF_ZEROS} 00 00`, 1);
    await computer("reads sector 5", "52 00 00 00 05", 259);
    await computer("reads an empty drive", "52 01 00 00 00", 1);
    await computer("prints, then asks the time", "50 48 50 49 50 0D 46 23", 6);
    await computer("writes a line to channel 4, then asks the time", "45 04 84 6F 84 6E 84 0D 23", 6);
    for (const topic of ["status", "files"]) await askDisks(scene, topic, "");
    for (const topic of ["commit", "discard", "eject"]) await askDisks(scene, topic, 0);
    await askDisks(scene, "create", { file: "work.dsk", format: "basic", drive: 1 });
    await askDisks(scene, "put", { drive: 1, name: "DIARY.TXT", data: "HI" });
    await askDisks(scene, "delete", { drive: 1, name: "DIARY.TXT" });
  },

  async "drivewire-wirebug"(scene) {
    await scene.start([{ id: "disks", type: "drivewire-server", transport: "simulator" }, { id: "bug" }], 0);
    await scene.waitFor("bug");
    await scene.send("bug", { topic: "read-registers", ticket: 7 });
    await scene.send("bug", { topic: "write-registers", payload: { x: "$1234" } });
    await scene.send("bug", { topic: "write-memory", payload: { address: "$0400", data: "4A 45" } });
    await scene.send("bug", { topic: "read-memory", payload: { address: "$0400", length: 5 } });
    await scene.send("bug", { topic: "go" });
  },

  async "corsham-drive"(scene) {
    const computer = await startDiskServer(scene);
    await askDisks(scene, "create", { file: "WORK.DSK", sectors: 350 });
    await askDisks(scene, "mount", { drive: 0, file: "WORK.DSK", overlay: true });
    await computer("writes sector 5", `19 00 02 00 05 0A ${SECTOR_OF_ZEROS}`, 1);
    await computer("reads sector 5", "18 00 02 00 05 0A", 257);
    await computer("reads an empty drive", "18 01 02 00 05 0A", 2);
    await computer("turns an LED on, then pings", "06 01 01 01 05", 1);
    await computer("sets the timer", "1E 07", 1);
    await scene.wait(1000);
    for (const topic of ["status", "files", "reset-clock"]) await askDisks(scene, topic, "");
    for (const topic of ["commit", "discard", "eject"]) await askDisks(scene, topic, 0);
  },
};
