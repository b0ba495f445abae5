import { keepApart, onArrival } from "../common/editor/copies";
import { defineEditor } from "../common/editor/define-editor";
import { keepLaterSettings } from "./editor/later-settings";
import { draftWidget, prepareLayoutForm, versionWidget } from "./editor/layout-form";
import { simulatedTrainsWidget } from "./editor/simulated-trains";
import { wagonsWidget } from "./editor/wagons-question";
import { fields } from "./settings";

defineEditor("layout", {
  family: "config",
  fields,
  worksAlone: true,
  widgets: {
    version: versionWidget,
    things: draftWidget("things"),
    plans: draftWidget("plans"),
    simulatedTrains: simulatedTrainsWidget,
    wagonsDetected: wagonsWidget,
  },
  prepare: prepareLayoutForm,
});

keepLaterSettings();
onArrival("layout", (node) => keepApart(node, "name", (name, number) => `${name} ${number}`));
