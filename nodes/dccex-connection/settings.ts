import { replayFields } from "../common/bus/fields";
import { linkFields } from "../common/link-fields";

export const fields = {
  ...linkFields({
    transports: ["simulator", "serial", "tcp", "replay"],
    ports: { tcp: 2560 },
    baudRate: () => 115_200,
  }),
  ...replayFields,
};
