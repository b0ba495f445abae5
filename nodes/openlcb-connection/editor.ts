import { toError } from "../../lib/core/errors";
import { isBlank } from "../../lib/core/values";
import { idOwner } from "../../lib/openlcb/id-owners";
import { asNodeId, randomNodeId } from "../../lib/openlcb/ids";
import type { FoundHub } from "../../lib/openlcb/network/mdns";
import { defineEditor } from "../common/editor/define-editor";
import type { Form } from "../common/editor/form";
import { callEndpoint, translate } from "../common/editor/red";
import { namesWidget } from "../sidebar/editor/names-widget";
import { addRecordingPicker } from "../sidebar/editor/recording-picker";
import { fields } from "./settings";

const words = (key: string, values?: Record<string, string>): string =>
  translate(`openlcb-connection.form.${key}`, values);

function addHubFinder(form: Form): void {
  const list = $("<div>", { class: "signalbox-ports" }).appendTo(form.row("host"));
  const choice = ({ name, host, port }: FoundHub): JQuery =>
    $("<button>", { type: "button", class: "red-ui-button" })
      .text(`${name} · ${host}:${port}`)
      .on("click", () => {
        form.set("host", host);
        form.set("port", String(port));
      });
  const button = $("<button>", { type: "button", class: "red-ui-button", title: words("findHubs") })
    .append($("<i>", { class: "fa fa-search" }))
    .appendTo(form.control("host"))
    .on("click", () => {
      list.text(words("looking"));
      callEndpoint<FoundHub[]>("openlcb-hubs", {}).then(
        (hubs) => (hubs.length > 0 ? list.empty().append(hubs.map(choice)) : list.text(words("noHubs"))),
        (error: unknown) => list.text(toError(error).message),
      );
    });
  form.onChange(({ transport }) => button.add(list).toggle(transport === "tcp"));
}

defineEditor("openlcb-connection", {
  family: "config",
  fields,
  widgets: { names: namesWidget("openlcb") },
  label({ transport, host, path }) {
    const place = transport === "serial" ? path : host || "127.0.0.1";
    return transport === "serial" || transport === "tcp" ? `LCC ${place as string}` : words(String(transport));
  },
  checks: {
    announce(announce, { host }) {
      if (announce === true && isBlank(host)) throw new Error(words("announceNeedsHost"));
    },
  },
  prepare(form) {
    if (form.isNew) form.set("nodeId", randomNodeId());
    addHubFinder(form);
    addRecordingPicker(form, "openlcb");
    form.onChange(({ transport, nodeId }) => {
      const id = asNodeId(nodeId);
      form.setTip("nodeId", id ? words("owner", { owner: idOwner(id) }) : "");
      form.setTip("path", transport === "listen" ? words("bridge") : "");
    });
  },
});
