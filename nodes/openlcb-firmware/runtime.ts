import { resolve } from "node:path";
import { checkConfirmation } from "../../lib/core/confirmation";
import { SignalboxError } from "../../lib/core/errors";
import { readWholeFile } from "../../lib/core/files/read-file";
import { isBlank, readChoice, readText } from "../../lib/core/values";
import { targetOf } from "../../lib/flow/openlcb/config-requests";
import { checkImage, checkUpgradable, resumeFirmware, upgradeFirmware } from "../../lib/openlcb/firmware/upgrade";
import type { UpgradeProgress } from "../../lib/openlcb/firmware/upgrade";
import { MAX_MEMORY_BYTES } from "../../lib/openlcb/memory/client";
import { defineNode } from "../common/define-node";
import type { Message } from "../common/flow-node";
import { fields } from "./settings";

const TOPICS = ["upgrade", "check", "resume", "cancel"] as const;
const PROGRESS_OUTPUT = 1;

export default defineNode(fields, (node, settings) => {
  const { bus } = node.use(settings.connection);
  let running: AbortController | undefined;
  const status = (key: string, percent = 0): string => node.text(`openlcb-firmware.status.${key}`, { percent });

  const perform = async (topic: string, msg: Message, signal: AbortSignal): Promise<unknown> => {
    const nodeId = await targetOf(bus, settings.target, msg);
    if (topic === "resume") return resumeFirmware(bus.node, nodeId, { signal }).then(() => ({ nodeId }));
    if (topic === "upgrade") checkConfirmation(msg.confirm, nodeId, "replace that node's firmware");
    const image = await loadImage(settings.file, msg, node.userFolder);
    if (topic === "check") {
      const inBootloader = (await checkUpgradable(bus.node, nodeId)).includes("firmware-active");
      return { nodeId, bytes: image.length, inBootloader };
    }
    let last = "";
    const progress = (report: UpgradeProgress): void => {
      const percent = Math.floor((100 * report.sent) / report.total);
      const shown = status(report.stage, percent);
      if (shown === last) return;
      node.send({ topic: report.stage, payload: percent, openlcb: { nodeId, ...report } }, PROGRESS_OUTPUT);
      node.show((last = shown));
    };
    return upgradeFirmware(bus.node, nodeId, image, { signal, progress });
  };

  node.showLink(bus);
  node.onClose(() => running?.abort());
  node.onInput(async (msg) => {
    const topic = isBlank(msg.topic) ? "upgrade" : readChoice("topic", msg.topic, TOPICS);
    if (topic === "cancel") return running?.abort();
    if (running)
      throw new SignalboxError("refused", "Not done, because an upgrade is still running", { reason: "busy" });
    running = new AbortController();
    const payload = await perform(topic, msg, running.signal).finally(() => (running = undefined));
    node.report(Object.assign(msg, { payload }), status(topic));
  });
});

/** The node's file, or else the payload's bytes, or else the file that the message names. */
async function loadImage(file: string, { filename, payload }: Message, folder: string): Promise<Uint8Array> {
  const name = file || (payload instanceof Uint8Array ? "" : filename);
  if (!isBlank(name))
    return readWholeFile("firmware file", resolve(folder, readText("firmware file", name)), MAX_MEMORY_BYTES);
  checkImage(payload);
  return payload;
}
