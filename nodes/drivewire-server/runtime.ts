import { DriveWireServer } from "../../lib/drivewire/server";
import { RUNNING_SYSTEM_FORMAT } from "../../lib/drivewire/hdbdos-translation";
import { ColorComputer } from "../../lib/simulator/drivewire/color-computer";
import { SCRATCH_DISK } from "../../lib/simulator/drivewire/daily-routine";
import { QUIET_START_MS } from "../../lib/link/serial";
import { defineNode } from "../common/define-node";
import { openHostLink } from "../common/disk/link";
import type { RunningServer } from "../common/disk/running-server";
import { useDisks } from "../common/disk/use-disks";
import { CHANNEL_TOPICS, channelInput, watchPrinterAndChannels } from "../../lib/flow/disk/drivewire-messages";
import { fields, KIND } from "./settings";

const DATA_OUTPUT = 2;

export default defineNode(fields, (node, settings) => {
  const { timers } = node;
  const { hdbdos, silenceMs, printQuietMs, serialMode, readOrder } = settings;
  const { drives, log, now, answer, setWarning } = useDisks(node, settings, {
    ...KIND,
    otherTopics: CHANNEL_TOPICS,
    moreStatus: () => ({
      channels: server.serial.openChannels,
      translating: server.translating,
      lineProblem: server.lineProblem?.message,
    }),
  });
  const simulator = settings.transport === "simulator" ? new ColorComputer({ timers }) : undefined;
  // An emulator dials when it starts, but a real machine runs on through a deploy.
  const isCabled = settings.transport === "serial" || settings.transport === "tcp";
  const server: DriveWireServer = new DriveWireServer({
    ...{ drives, log, now, timers, hdbdos, silenceMs, printQuietMs, serialMode, readOrder },
    store: hdbdos && isCabled ? node.stateFile(RUNNING_SYSTEM_FORMAT) : undefined,
    // The simulator checks its disk before it writes, but the user may swap it in between.
    mayWrite: (drive) => !simulator || drives.fileIn(drive) === SCRATCH_DISK,
  });
  server.lineProblemChanged.on((problem) => {
    setWarning(problem);
    if (problem) node.warn(problem.message);
  });
  watchPrinterAndChannels(server, serialMode, (msg) => node.send(msg, DATA_OUTPUT));
  node.onInput((msg) => channelInput(server.serial, serialMode, msg) || answer(msg));
  const link = openHostLink(node, settings, {
    serve: (channel) => server.attach(channel),
    simulate: (channel) => simulator?.attach(channel),
    serial: {
      flowControl: settings.transport === "serial" && settings.rtscts ? "rtscts" : "none",
      quietMs: QUIET_START_MS,
    },
  });
  node.provide({ service: { server, link, simulator } satisfies RunningServer });
});
