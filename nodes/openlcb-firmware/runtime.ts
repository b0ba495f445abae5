import { checkConfirmation } from "../../lib/core/confirmation";
import { loadOpenLcbImage } from "../../lib/flow/firmware";
import { targetOf } from "../../lib/flow/openlcb/config";
import { checkUpgradable, resumeFirmware, upgradeFirmware } from "../../lib/openlcb/firmware/upgrade";
import type { UpgradeProgress } from "../../lib/openlcb/firmware/upgrade";
import { defineNode } from "../common/define-node";
import { onFirmwareRequest, PROGRESS_OUTPUT } from "../common/firmware";
import type { Message } from "../common/flow-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { bus } = node.use(settings.connection);
  const status = (key: string, percent = 0): string => node.text(`openlcb-firmware.status.${key}`, { percent });

  const perform = async (topic: string, msg: Message, signal: AbortSignal): Promise<unknown> => {
    const nodeId = await targetOf(bus, settings.target, msg);
    if (topic === "resume") return resumeFirmware(bus.node, nodeId, { signal }).then(() => ({ nodeId }));
    if (topic === "upgrade") checkConfirmation(msg.confirm, nodeId, "replace that node's firmware");
    const image = await loadOpenLcbImage(settings.file, msg, node.userFolder);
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
  onFirmwareRequest(node, ["upgrade", "check", "resume"], async (topic, msg, signal) => ({
    payload: await perform(topic, msg, signal),
    shown: status(topic),
  }));
});
