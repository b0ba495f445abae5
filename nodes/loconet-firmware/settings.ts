import { configNode, flag, text } from "../common/fields";
import type { LocoNetConnection } from "../loconet-connection/connection";

export const fields = {
  connection: configNode<LocoNetConnection>("loconet-connection"),
  file: text(),
  dryRun: flag(false),
};
