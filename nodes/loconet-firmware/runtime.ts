import { readOnOff } from "../../lib/core/values";
import { loadLocoNetImage } from "../../lib/flow/firmware";
import { discoverDevices } from "../../lib/loconet/firmware/discovery";
import { updateFirmware, type UpdateProgress } from "../../lib/loconet/firmware/update";
import { defineNode } from "../common/define-node";
import { onFirmwareRequest, PROGRESS_OUTPUT } from "../common/firmware";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { bus } = node.use(settings.connection);
  const status = (key: string, values?: Record<string, string | number>): string =>
    node.text(`loconet-firmware.status.${key}`, values);
  const onProgress = ({ stage, percent }: UpdateProgress): void => {
    node.send({ topic: stage, payload: percent }, PROGRESS_OUTPUT);
    node.show(status(stage, { percent }));
  };

  node.showLink(bus);
  onFirmwareRequest(node, ["discover", "check", "download"], async (topic, msg, signal) => {
    const dryRun = topic === "check" || settings.dryRun || readOnOff("dry run", msg.dryRun ?? false);
    if (topic === "discover") {
      const devices = await discoverDevices(bus, signal);
      return { payload: devices, shown: status("found", { found: devices.length }) };
    }
    const force = readOnOff("force", msg.force ?? false);
    const image = await loadLocoNetImage(settings.file, msg, node.userFolder);
    const payload = await updateFirmware(bus, image, { confirm: msg.confirm, dryRun, force, signal, onProgress });
    const outcome = payload.confirmed ? "updated" : "sameVersion";
    const values = { name: payload.name, found: payload.devices.length };
    return { payload, shown: status(dryRun ? "checked" : outcome, values) };
  });
});
