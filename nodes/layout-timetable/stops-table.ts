/** The form's table of stops. */
import { isBlank, isRecord } from "../../lib/core/values";
import { FUNCTIONS } from "../../lib/layout/settings/thing-settings";
import { button, element } from "../common/editor/elements";
import type { CustomWidget } from "../common/editor/form";
import { translate } from "../common/editor/strings";
import { thingsOf } from "../layout/editor/common/layout-node";
import { onEditorEvent } from "../layout/editor/common/node-form";
import type { ThingList } from "../layout/editor/common/thing-list";
import { idsIn } from "../layout/editor/common/uses";

type Row = Record<string, unknown>;
type Choice = readonly [value: string, label: string];

const words = (key: string): string => translate(`layout-timetable.table.${key}`);

/** The blocks of the plans, by name. */
function blocksOf(things: ThingList): Choice[] {
  const ids = new Set(things.plans.flatMap(({ pieces }) => pieces.flatMap(({ block }) => block ?? [])));
  return [...ids]
    .map((id): Choice => [id, things.get(id)?.name ?? id])
    .sort(([, one], [, other]) => one.localeCompare(other, undefined, { numeric: true }));
}

/** The functions that have labels come first. */
function soundsOf(labels: unknown): Choice[] {
  const labelOf = (number: string): string =>
    isRecord(labels) && typeof labels[number] === "string" ? labels[number] : "";
  const numbers = Array.from({ length: FUNCTIONS.max + 1 }, (_, number) => String(number));
  const inOrder = [...numbers.filter(labelOf), ...numbers.filter((number) => !labelOf(number))];
  return inOrder.map((number) => [number, labelOf(number) || `F${number}`]);
}

function list(label: string, choices: readonly Choice[], chosen: string, choose: (value: string) => void): JQuery {
  const options = choices.map(([value, text]) => new Option(text, value));
  const select = $("<select>", { "aria-label": label }).append(options).val(chosen);
  return select.on("change", () => choose(String(select.val())));
}

/** What is blank is left out of the flow. */
function put(row: Row, key: string, value: unknown): void {
  if (isBlank(value)) Reflect.deleteProperty(row, key);
  else row[key] = value;
}

function numberOrText(text: string): number | string {
  return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}

export const stopsWidget: CustomWidget = (cell, value, form) => {
  const rows: Row[] = Array.isArray(value) ? value.filter(isRecord) : [];
  const root = element("div", "signalbox-stops").appendTo(cell);
  let things = thingsOf(form.node.layout);
  let labels: unknown;
  let [blocks, sounds]: [Choice[], Choice[]] = [[], []];

  const edit = (change: () => unknown): void => {
    change();
    draw();
    form.refresh();
  };
  const box = (row: Row, key: string, read: (text: string) => unknown): JQuery => {
    const input = $("<input>", { type: "text", "aria-label": words(key) }).val(
      (row[key] as string | number | undefined) ?? "",
    );
    return input.on("input", () => put(row, key, read(String(input.val()))));
  };
  const small = (icon: string, label: string, change: () => unknown): JQuery =>
    button(icon, words(label), () => edit(change), { iconOnly: true }).addClass("red-ui-button-small");

  /** A list for each track of the stop, and one more to add another from. */
  function tracks(row: Row): JQuery {
    const ids = idsIn(row.to);
    const set = (index: number, id: string): void => {
      const to = ids.toSpliced(index, 1, id).filter(Boolean);
      edit(() => put(row, "to", to.length > 1 ? to : to[0]));
    };
    const others = blocks.filter(([id]) => !ids.includes(id));
    const lists = ids.map((id, index) => {
      const own: Choice = [id, things.get(id)?.name ?? translate("layout.form.deleted")];
      const none: Choice[] = ids.length > 1 ? [["", words("removeTrack")]] : [];
      return list(words("to"), [own, ...others, ...none], id, (chosen) => set(index, chosen));
    });
    const prompt = words(ids.length > 0 ? "orTrack" : "chooseTrack");
    const more = list(prompt, [["", prompt], ...others], "", (id) => set(ids.length, id));
    return element("div", "signalbox-tracks").append(lists, more.toggleClass("signalbox-more-tracks", ids.length > 0));
  }

  function line(row: Row, index: number): JQuery {
    const sound = String((row.sound as number | undefined) ?? "");
    const moveUp = (): unknown => rows.splice(index - 1, 0, ...rows.splice(index, 1));
    return element("div", "signalbox-stop").append(
      element("span", "", String(index + 1)),
      box(row, "wait", numberOrText),
      box(row, "at", (text) => text.trim()),
      tracks(row),
      list(words("sound"), [["", words("noSound")], ...sounds], sound, (number) =>
        put(row, "sound", numberOrText(number)),
      ),
      index > 0 ? small("arrow-up", "moveUp", moveUp) : element("span", ""),
      small("remove", "remove", () => rows.splice(index, 1)),
    );
  }

  function draw(): void {
    [blocks, sounds] = [blocksOf(things), soundsOf(labels)];
    const titles = ["", "wait", "at", "to", "sound"].map((key) => element("span", "", key && words(key)));
    const add = button("plus", words("add"), () => {
      edit(() => rows.push({ wait: rows.at(-1)?.wait ?? 5 }));
      root.find(".signalbox-tracks select").last().trigger("focus");
    });
    root
      .empty()
      .append(
        rows.length > 0 ? element("div", "signalbox-stop signalbox-stop-titles").append(titles) : [],
        rows.map(line),
        blocks.length > 0 ? add : element("div", "signalbox-tip", words("noBlocks")),
      );
  }

  form.onChange(({ layout, locomotive }) => {
    const now = thingsOf(layout);
    const functions = now.get(String(locomotive))?.row.functions;
    if (now === things && functions === labels) return;
    [things, labels] = [now, functions];
    draw();
  });
  onEditorEvent(form, "nodes:change", ({ type }) => type === "layout" && form.refresh());
  draw();
  return () => structuredClone(rows);
};
