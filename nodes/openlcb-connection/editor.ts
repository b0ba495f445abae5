import { isBlank } from "../../lib/core/values";
import { idOwner } from "../../lib/openlcb/id-owners";
import { asNodeId, randomNodeId } from "../../lib/openlcb/ids";
import type { FoundHub } from "../../lib/openlcb/network/mdns";
import { defineEditor } from "../common/editor/define-editor";
import type { Form } from "../common/editor/form";
import { post } from "../common/editor/requests";
import { translate } from "../common/editor/strings";
import { addFinder, type Suggestion } from "../common/editor/suggestions";
import { labelOfConnection } from "../common/bus/editor/connection";
import { namesWidget } from "../common/bus/editor/names-widget";
import { addRecordingPicker } from "../common/bus/editor/recording-picker";
import { fields } from "./settings";

const words = (key: string, values?: Record<string, string>): string =>
  translate(`openlcb-connection.form.${key}`, values);

function addHubFinder(form: Form): void {
  const suggestion = ({ name, host, port }: FoundHub): Suggestion => ({
    value: host,
    label: name,
    detail: `${host}:${port}`,
    choose() {
      form.set("host", host);
      form.set("port", String(port));
    },
  });
  const find = async (): Promise<Suggestion[]> => (await post<FoundHub[]>("openlcb-hubs", {})).map(suggestion);
  const finder = addFinder(form, "host", {
    title: words("findHubs"),
    looking: words("looking"),
    none: words("noHubs"),
    find,
  });
  form.onChange(({ transport }) => finder.prop("hidden", transport !== "tcp"));
}

/** JMRI's default for SLCAN. It is written into the form, because in a saved flow a blank rate means 115200. */
const SLCAN_BAUD_RATE = "57600";

function suggestSlcanBaudRate(form: Form): void {
  let chosen = form.values().adapter;
  form.onChange(({ adapter, baudRate }) => {
    const before = chosen;
    chosen = adapter;
    if (adapter === before) return;
    if (adapter === "slcan" && isBlank(baudRate)) form.set("baudRate", SLCAN_BAUD_RATE);
    if (before === "slcan" && baudRate === SLCAN_BAUD_RATE) form.set("baudRate", "");
  });
}

defineEditor("openlcb-connection", {
  family: "config",
  fields,
  widgets: { names: namesWidget("openlcb") },
  label: labelOfConnection,
  checks: {
    announce(announce, { host }) {
      if (announce === true && isBlank(host)) throw new Error(words("announceNeedsHost"));
    },
  },
  prepare(form) {
    if (form.isNew) form.set("nodeId", randomNodeId());
    addHubFinder(form);
    suggestSlcanBaudRate(form);
    addRecordingPicker(form, "openlcb");
    form.onChange(({ transport, nodeId }) => {
      const id = asNodeId(nodeId);
      form.setTip("nodeId", id ? words("owner", { owner: idOwner(id) }) : "");
      form.setTip("path", transport === "listen" ? words("bridge") : "");
    });
  },
});
