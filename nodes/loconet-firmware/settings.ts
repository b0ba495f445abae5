import { flag, text } from "../common/fields";
import { connection } from "../common/loconet/fields";

export const fields = {
  connection,
  file: text(),
  dryRun: flag(false),
};
