/** A thing's own topics and words on an MQTT broker. */
import { isBlank } from "../../../lib/core/values";
import { isChoicesRow } from "../../../lib/layout/plans/derived/choices";
import { ASPECTS } from "../../../lib/layout/values";
import { aspectWord, brokerWord, twoStatesOf } from "../../../lib/mqtt/words";
import { element } from "../../common/editor/elements";
import { layoutNode } from "./common/layout-node";
import { valueName } from "./common/value-choices";
import type { SettingRows } from "./setting-rows";
import { words } from "./words";

/** They are offered for a thing that is on MQTT, or whose layout is shared there. */
export function mqttRows(rows: SettingRows): JQuery[] {
  const { draft, thing } = rows.edited;
  const { on, stateTopic, commandTopic } = rows.saved;
  const own = rows.part(
    () => rows.saved.words,
    (saved) => rows.set({ words: Object.keys(saved).length > 0 ? saved : undefined }),
  );
  const isUsed = ![stateTopic, commandTopic, rows.saved.words].every(isBlank);
  const isShared = layoutNode(draft.form.node.id)?.users.some(({ type }) => type === "layout-mqtt");
  if (thing.kind === "locomotive" || isChoicesRow(rows.saved) || !(isUsed || isShared || on === "mqtt")) return [];
  const wordRow = (key: string, value: unknown, usual: string): JQuery => {
    const label = words("mqtt.wordFor", { state: valueName(thing.kind, value) });
    const row = rows.line(`words-${key}`, own.box(key, { asTyped: true }).attr({ placeholder: usual }));
    row.children("label").text(label);
    row.find("input").attr({ "aria-label": label });
    return row;
  };
  const fields =
    thing.kind === "signal"
      ? ASPECTS.map((aspect) => wordRow(aspect, aspect, aspectWord(aspect)))
      : [
          rows.text("commandTopic", { asTyped: true }),
          ...twoStatesOf(thing.kind).map((state, index) =>
            wordRow(index === 0 ? "on" : "off", state, brokerWord(thing.kind, state)),
          ),
        ];
  const fold = element("details", "signalbox-path").prop("open", isUsed);
  return [fold.append(element("summary", "", words("mqtt.title")), rows.text("stateTopic", { asTyped: true }), fields)];
}
