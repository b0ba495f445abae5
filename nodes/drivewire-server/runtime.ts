import { DriveWireServer } from "../../lib/drivewire/server";
import { RUNNING_SYSTEM_FORMAT } from "../../lib/drivewire/hdbdos-translation";
import { ColorComputer } from "../../lib/simulator/drivewire/color-computer";
import { clearScratchDisk, SCRATCH_DISK } from "../../lib/simulator/drivewire/scratch-disk";
import { QUIET_START_MS } from "../../lib/link/serial";
import { openHostLink } from "../common/disk/link";
import type { RunningServer } from "../common/disk/running-server";
import { defineDiskServer, useDisks } from "../common/disk/use-disks";
import { CHANNEL_TOPICS, channelInput, watchPrinterAndChannels } from "../../lib/flow/disk/drivewire-messages";
import { fields, hostLinkFields, KIND } from "./settings";

const DATA_OUTPUT = 2;

export default defineDiskServer(fields, (node, settings) => {
  const { hdbdos, silenceMs, printQuietMs, serialMode, readOrder } = settings;
  const { drives, log, folder, configured, now, answer, setWarning, serveOn } = useDisks(node, settings, {
    ...KIND,
    otherTopics: CHANNEL_TOPICS,
    moreStatus: () => ({
      channels: server.serial.openChannels,
      translating: server.translating,
      lineProblem: server.lineProblem?.message,
    }),
  });
  // An emulator dials when it starts, but a real machine runs on while Node-RED restarts.
  const remembersSystem = hdbdos && (settings.transport === "serial" || settings.transport === "tcp");
  const kept = node.keep({
    name: "server",
    fields: hostLinkFields,
    on: [drives],
    make(owner, linkSettings, send) {
      const { timers } = owner;
      const { transport } = linkSettings;
      const simulator = transport === "simulator" ? new ColorComputer({ timers }) : undefined;
      // The simulator checks its disk before it writes, but the user may swap it in between.
      const mayWrite = (drive: number): boolean => !simulator || drives.fileIn(drive) === SCRATCH_DISK;
      const file = owner.stateFile(RUNNING_SYSTEM_FORMAT);
      const made = new DriveWireServer({ drives, log, timers, mayWrite, store: remembersSystem ? file : undefined });
      // Cleanups run last to first, so the link has closed by then.
      if (simulator) owner.onClose(() => clearScratchDisk(drives, parts.folder));
      const link = openHostLink(owner, linkSettings, {
        serve: (channel) => made.attach(channel),
        simulate: (channel) => simulator?.attach(channel),
        serial: {
          flowControl: transport === "serial" && linkSettings.rtscts ? "rtscts" : "none",
          quietMs: QUIET_START_MS,
        },
      });
      const parts = { server: made, link, simulator, serialMode, file, folder };
      watchPrinterAndChannels(
        made,
        () => parts.serialMode,
        (msg) => send(msg, DATA_OUTPUT),
      );
      return parts;
    },
  });
  const { link, simulator } = kept;
  // The simulator may have left its disk in the folder that it had before, or have been cut off by a crash.
  if (!simulator || kept.folder.path !== folder.path) {
    const used = kept.folder;
    configured
      .then(() => drives.listAsync())
      .then(() => (node.closing.aborted ? undefined : clearScratchDisk(drives, used)))
      .catch((error: unknown) => node.closing.aborted || node.error(error));
  }
  kept.folder = folder;
  const server: DriveWireServer = kept.server;
  const store = remembersSystem ? kept.file : undefined;
  server.configure({ now, store, hdbdos, silenceMs, printQuietMs, serialMode, readOrder });
  kept.serialMode = serialMode;
  const disks = serveOn(link, settings.transport);
  if (server.lineProblem) setWarning(server.lineProblem);
  node.onClose(
    server.lineProblemChanged.on((problem) => {
      setWarning(problem);
      if (problem) node.warn(problem.message);
    }),
  );
  node.onInput((msg) => channelInput(server.serial, serialMode, msg) || answer(msg));
  return { server, link, simulator, disks } satisfies RunningServer;
});
