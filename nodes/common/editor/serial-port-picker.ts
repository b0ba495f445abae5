import type { SerialPortInfo } from "../../../lib/link/serial-ports";
import type { Form } from "./form";
import { get } from "./requests";
import { translate } from "./strings";
import { addFinder } from "./suggestions";

export function addSerialPortPicker(form: Form, name: string): void {
  addFinder(form, name, {
    title: translate("common.form.findPorts"),
    looking: "",
    none: translate("common.form.noPorts"),
    atOnce: true,
    find: async () =>
      (await get<SerialPortInfo[]>("serial-ports")).map(({ path, device, manufacturer }) => ({
        value: path,
        label: path.replace("/dev/serial/by-id/", ""),
        detail: path === device ? manufacturer : device,
      })),
  });
}
