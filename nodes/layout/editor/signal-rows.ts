/** A signal's output, and what that output needs for each aspect. */
import { busOf } from "../../../lib/buses";
import { isBlank, isRecord } from "../../../lib/core/values";
import { numberIfAny } from "../../../lib/layout/csv/cells";
import { BASIC_ASPECTS } from "../../../lib/layout/interlocking/aspects";
import { MAX_HEAD_ADDRESSES, MAX_STEPS, positionList } from "../../../lib/layout/interlocking/turnout-head";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import { SIGNAL_ROLES } from "../../../lib/layout/settings/track-settings";
import { ASPECTS, type Aspect } from "../../../lib/layout/values";
import { element } from "../../common/editor/elements";
import { valueName } from "./common/value-choices";
import { heading, pathRows } from "./path-rows";
import { addressRows, connectionRow, heardRow } from "./place-rows";
import { select, type Choice, type SettingRows } from "./setting-rows";
import { words } from "./words";

const STARTING_ASPECTS: Readonly<Record<string, SavedThing | undefined>> = {
  dcc: { stop: 0, approach: 1, clear: 2 },
  turnouts: { stop: ["closed", "closed"], approach: ["thrown", "closed"], clear: ["closed", "thrown"] },
};

export function signalRows(rows: SettingRows): JQuery[] {
  const bus = busOf(rows.saved.on);
  const withOutput = (output?: string): SavedThing => ({
    output,
    aspects: STARTING_ASPECTS[output ?? ""],
    addresses: undefined,
  });
  const wiring = [heading(words("head")), connectionRow(rows, (next) => withOutput(next?.signalOutputs[0]))];
  if (bus) {
    const output = rows.saved.output === "none" ? "" : rows.saved.output;
    const choices = rows.choices("output", [...bus.signalOutputs, ""]);
    const list = select(choices, output, (chosen) => rows.setAndRedraw(withOutput(chosen || undefined)));
    wiring.push(rows.line("output", list), ...outputRows(rows));
  }
  const role = select(rows.choices("role", ["", ...SIGNAL_ROLES]), rows.saved.role, (chosen) =>
    rows.setAndRedraw({ role: chosen || undefined }),
  );
  return [rows.line("role", role), ...pathRows(rows), ...wiring, aspectNameRows(rows)];
}

/** They are folded away until one has been given. */
function aspectNameRows(rows: SettingRows): JQuery {
  const names = rows.within("aspectNames");
  const row = (aspect: Aspect): JQuery => {
    const box = names.box(aspect, { asTyped: true }).attr({ placeholder: valueName("signal", aspect) });
    const line = names.line(aspect, box).attr({ "data-setting": `aspectNames.${aspect}` });
    box.attr({ "aria-label": words("aspectName", { aspect: valueName("signal", aspect) }) });
    return line;
  };
  return element("details", "signalbox-aspect-names")
    .prop("open", Object.keys(names.saved).length > 0)
    .append(element("summary", "", words("aspectNames")), ASPECTS.map(row));
}

/** The aspects that can be tried. */
export function aspectsOf({ output, aspects }: SavedThing): readonly Aspect[] {
  if (isBlank(output) || output === "none") return [];
  return ASPECTS.filter((aspect) => BASIC_ASPECTS.includes(aspect) || (isRecord(aspects) && !isBlank(aspects[aspect])));
}

function outputRows(rows: SettingRows): JQuery[] {
  const { on, output } = rows.saved;
  const aspects = rows.within("aspects");
  const address = (heardAs: string): JQuery[] => addressRows(rows, { kinds: [heardAs] });
  const each = (row: (aspect: Aspect) => JQuery): JQuery[] => [
    rows.line(`aspects.${String(output)}`),
    ...ASPECTS.map(row),
  ];
  switch (output) {
    case "dcc":
      return [...address("signalAspect"), ...each((aspect) => aspects.text(aspect))];
    case "se8c":
      return address("turnout");
    case "events":
      return each((aspect) => heardRow(aspects, aspect, { kinds: ["event"], on }));
    case "turnouts": {
      const count = Math.min(positionList(aspects.saved.stop).length || 2, MAX_HEAD_ADDRESSES);
      return [
        ...headAddressRows(rows, count, address("turnout")),
        ...each((aspect) => positionsRow(aspects, aspect, count)),
      ];
    }
    case "mqtt":
      return address("signal");
    default:
      return [];
  }
}

/** A head's turnout addresses count up from the first, unless they are listed. */
function headAddressRows(rows: SettingRows, count: number, first: JQuery[]): JQuery[] {
  const resize = (chosen: string): void => {
    const resized = (list: unknown): unknown =>
      isBlank(list)
        ? list
        : Array.from(
            { length: Number(chosen) },
            (_, place) => positionList(list)[place] ?? (place < MAX_STEPS ? "closed" : "none"),
          );
    const aspects = Object.entries(rows.within("aspects").saved).map(([aspect, list]) => [aspect, resized(list)]);
    rows.setAndRedraw({ aspects: Object.fromEntries(aspects) });
  };
  const { addresses } = rows.saved;
  const box = rows
    .box("addresses")
    .off("input")
    .val(Array.isArray(addresses) ? addresses.join(", ") : "");
  box.on("input", () => {
    const typed = String(box.val())
      .split(/[\s,;]+/)
      .filter(Boolean);
    rows.set({ addresses: typed.length === 0 ? undefined : typed.map(numberIfAny) });
  });
  return [
    rows.line("count", select(rows.choices("count", ["1", "2", "3", "4", "5", "6"]), count, resize)),
    ...first,
    rows.line("addresses", box),
  ];
}

/** One list of every way that the addresses can stand, and then of every command to one address alone. */
function positionsRow(aspects: SettingRows, aspect: Aspect, count: number): JQuery {
  const places = [...Array(count).keys()];
  const whole = Array.from({ length: count > MAX_STEPS ? 0 : 2 ** count }, (_, bits): Choice => {
    const way = places.map((place) => ((bits >> place) & 1 ? "thrown" : "closed"));
    return [way.join(), way.map((one) => valueName("turnout", one)).join(", ")];
  });
  const alone = (count === 1 ? [] : places).flatMap((chosen) =>
    ["closed", "thrown"].map((position): Choice => [
      places.map((place) => (place === chosen ? position : "none")).join(),
      words("oneAddress", { number: chosen + 1, position: valueName("turnout", position) }),
    ]),
  );
  const change = (chosen: string): void => aspects.set({ [aspect]: chosen === "" ? undefined : chosen.split(",") });
  return aspects.line(aspect, select([["", words("noAspect")], ...whole, ...alone], aspects.saved[aspect], change));
}
