import { resolve } from "node:path";
import { badInput, SignalboxError } from "../../lib/core/errors";
import { isBlank, readChoice, readOnOff, readText } from "../../lib/core/values";
import { discoverDevices } from "../../lib/loconet/firmware/discovery";
import { parseDmf, type FirmwareImage } from "../../lib/loconet/firmware/dmf";
import { readDmfFile } from "../../lib/loconet/firmware/dmf-file";
import { updateFirmware, type UpdateProgress } from "../../lib/loconet/firmware/update";
import { defineNode } from "../common/define-node";
import type { Message } from "../common/flow-node";
import { fields } from "./settings";

const TOPICS = ["discover", "check", "download", "cancel"] as const;
const PROGRESS_OUTPUT = 1;

interface Answer {
  readonly payload: unknown;
  readonly shown: string;
}

export default defineNode(fields, (node, settings) => {
  const { bus } = node.use(settings.connection);
  let running = new AbortController();
  let busy = false;
  const status = (key: string, values?: Record<string, string | number>): string =>
    node.text(`loconet-firmware.status.${key}`, values);
  const onProgress = ({ stage, percent }: UpdateProgress): void => {
    node.send({ topic: stage, payload: percent }, PROGRESS_OUTPUT);
    node.show(status(stage, { percent }));
  };

  const discover = async (signal: AbortSignal): Promise<Answer> => {
    const payload = await discoverDevices(bus, signal);
    return { payload, shown: status("found", { found: payload.length }) };
  };
  const update = async (msg: Message, dryRun: boolean, signal: AbortSignal): Promise<Answer> => {
    const force = readOnOff("force", msg.force ?? false);
    const image = await loadImage(settings.file, msg, node.userFolder);
    const payload = await updateFirmware(bus, image, { confirm: msg.confirm, dryRun, force, signal, onProgress });
    const values = { name: payload.name, found: payload.devices.length };
    const outcome = payload.confirmed ? "updated" : "sameVersion";
    return { payload, shown: status(dryRun ? "checked" : outcome, values) };
  };

  node.showLink(bus);
  node.onClose(() => running.abort());
  node.onInput(async (msg) => {
    const topic = isBlank(msg.topic) ? "discover" : readChoice("topic", msg.topic, TOPICS);
    if (topic === "cancel") {
      running.abort();
      return;
    }
    // Nothing waits its turn here: a download that started minutes after its message would be a surprise.
    if (busy)
      throw new SignalboxError("refused", "Not done, because the last request is still running", { reason: "busy" });
    const dryRun = topic === "check" || settings.dryRun || readOnOff("dry run", msg.dryRun ?? false);
    running = new AbortController();
    busy = true;
    const work = topic === "discover" ? discover(running.signal) : update(msg, dryRun, running.signal);
    const { payload, shown } = await work.finally(() => (busy = false));
    node.report(Object.assign(msg, { payload }), shown);
  });
});

/** The file that the node or the message names, or else the payload as a file's contents. */
function loadImage(
  file: string,
  { filename, payload }: Message,
  folder: string,
): Promise<FirmwareImage> | FirmwareImage {
  const isContents = payload instanceof Uint8Array || (typeof payload === "string" && /[\r\n]./.test(payload));
  if (file === "" && isContents) return parseDmf(payload);
  const name = [file, filename, payload].find((given) => typeof given === "string" && !isBlank(given));
  if (name === undefined)
    throw badInput("firmware file", undefined, "the node's File, msg.filename, or a DMF as payload");
  return readDmfFile(resolve(folder, readText("firmware file", name)));
}
