import { toError } from "../../../lib/core/errors";
import type { SerialPortInfo } from "../../../lib/link/serial-ports";
import type { Form } from "./form";
import { callEndpoint, translate } from "./red";

/** Lists the computer's serial ports under the field, the first time it is shown and at a press of its button. */
export function addSerialPortPicker(form: Form, name: string): void {
  const list = $("<div>", { class: "signalbox-ports" }).appendTo(form.row(name));
  const choice = ({ path, device, manufacturer }: SerialPortInfo): JQuery =>
    $("<button>", { type: "button", class: "red-ui-button", title: path })
      .text(
        [path.replace("/dev/serial/by-id/", ""), path === device ? manufacturer : device].filter(Boolean).join(" · "),
      )
      .prepend($("<i>", { class: "fa fa-plug" }), " ")
      .on("click", () => form.set(name, path));
  let looked = false;
  const look = (): void => {
    looked = true;
    callEndpoint<SerialPortInfo[]>("serial-ports").then(
      (ports) =>
        ports.length > 0 ? list.empty().append(ports.map(choice)) : list.text(translate("common.form.noPorts")),
      (error: unknown) => list.text(toError(error).message),
    );
  };
  $("<button>", { type: "button", class: "red-ui-button", title: translate("common.form.findPorts") })
    .append($("<i>", { class: "fa fa-search" }))
    .on("click", look)
    .appendTo(form.control(name));
  form.onChange(() => {
    if (!looked && !form.row(name).prop("hidden")) look();
  });
}
