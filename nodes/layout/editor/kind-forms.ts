/** The details of each kind of thing. A new kind needs one entry here. */
import { busOf } from "../../../lib/buses";
import { formatTyped } from "../../../lib/clock/windows";
import { isBlank, isRecord } from "../../../lib/core/values";
import { isChoicesRow } from "../../../lib/layout/plans/derived/choices";
import { nameIn } from "../../../lib/layout/plans/derived/in-words";
import { asCentimetres } from "../../../lib/layout/settings/lengths";
import { DETECTS, type SavedThing } from "../../../lib/layout/settings/thing-settings";
import type { ThingKind } from "../../../lib/layout/values";
import { element } from "../../common/editor/elements";
import { drawnRouteRows } from "./drawn-rows";
import { functionsRow } from "./locomotive-rows";
import { placeRows } from "./place-rows";
import { select, type SettingRows } from "./setting-rows";
import { aspectsOf, signalRows } from "./signal-rows";
import { wayRows } from "./way-rows";
import { words } from "./words";

export interface KindForm {
  /** The rows under its name. */
  readonly settings: (rows: SettingRows) => JQuery[];
  /** The values that get a Try button. */
  readonly tries?: (saved: SavedThing) => readonly unknown[];
  /** What a new one starts with. Without this, it starts on a connection. */
  readonly starting?: SavedThing;
}

export const KIND_FORMS: Readonly<Record<ThingKind, KindForm>> = {
  sensor: {
    settings: (rows) => [
      ...placeRows(rows),
      ...(isBlank(rows.saved.on) ? [] : [detectsRow(rows)]),
      rows.text("onDelay"),
      rows.text("offDelay"),
      rows.checkbox(isBlank(rows.saved.on) ? "startsUnknown" : "assumeClear"),
      ...(busOf(rows.saved.on)?.hasZones ? [rows.text("zone")] : []),
      blockRows(rows),
    ],
  },
  turnout: {
    settings: (rows) => [
      ...placeRows(rows),
      rows.text("moveSeconds"),
      ...feedbackRows(rows),
      ...guardRows(rows),
      rows.thing("secondMotor", "turnout"),
      rows.checkbox("secondOpposite"),
      rows.text("speedLimit"),
    ],
    tries: () => ["thrown", "closed"],
  },
  light: {
    settings: (rows) => [...placeRows(rows), timesRow(rows), rows.text("spread")],
    tries: () => [true, false],
  },
  power: {
    settings: placeRows,
    tries: () => ["on", "off"],
  },
  route: {
    settings: (rows) =>
      isChoicesRow(rows.saved)
        ? drawnRouteRows(rows)
        : [...wayRows(rows), rows.thing("button", "sensor"), rows.text("spacing")],
    tries: () => [true, false],
    starting: {},
  },
  signal: { settings: signalRows, tries: aspectsOf, starting: { paths: [] } },
  locomotive: {
    settings: (rows) => [
      ...placeRows(rows),
      functionsRow(rows),
      lengthRow(rows, "length"),
      rows.things("keepsOutOf", "sensor"),
    ],
  },
};

function detectsRow(rows: SettingRows): JQuery {
  const choices = rows.choices("detects", [...(isBlank(rows.saved.detects) ? [""] : []), ...DETECTS]);
  return rows.line(
    "detects",
    select(choices, rows.saved.detects, (detects) => rows.set({ detects: detects || undefined })),
  );
}

/** Most sensors need none of these, so they are folded away unless one is set. */
function blockRows(rows: SettingRows): JQuery {
  const lines = [
    lengthRow(rows, "length"),
    lengthRow(rows, "stopShort"),
    rows.text("stopAfter"),
    ...["stopTowards", "stopSensor", "otherStopSensor"].map((setting) => rows.thing(setting, "sensor")),
    rows.text("timeLimit"),
    rows.text("speedLimit"),
    rows.thing("onlyTowards", "sensor"),
  ];
  const isUsed = lines.some((line) => !isBlank(rows.saved[line.attr("data-setting") ?? ""]));
  return element("details", "signalbox-more")
    .prop("open", isUsed)
    .append(element("summary", "", rows.words("forTrains", "label")), lines);
}

/** A length that is typed in another unit is saved in centimetres, and shown so once the box is left. */
function lengthRow(rows: SettingRows, setting: string): JQuery {
  const box = rows.box(setting);
  box.on("input", () => rows.set({ [setting]: asCentimetres(box.val()) ?? rows.saved[setting] }));
  box.on("change", () => box.val(asCentimetres(box.val()) ?? String(box.val())));
  return rows.line(setting, box);
}

function guardRows(rows: SettingRows): JQuery[] {
  const { derived } = rows.edited.draft.things();
  const blocks = [...(derived.survey.guards.get(rows.edited.thing.id) ?? [])].map((id) => nameIn(derived, id));
  const own = rows.things("guard", "sensor");
  if (blocks.length === 0) return [own];
  const drawn = rows.line("drawnGuard", element("div", "signalbox-way", blocks.join(", ")));
  return [drawn, own, rows.checkbox("ignoresDrawing")];
}

function feedbackRows(rows: SettingRows): JQuery[] {
  const { feedback, on } = rows.saved;
  const choices = rows.choices("feedback", [
    "",
    ...(busOf(on)?.hasContacts ? ["oneContact", "twoContacts"] : []),
    "sensors",
  ]);
  const change = (chosen: string): void =>
    rows.setAndRedraw({ feedback: chosen === "sensors" ? {} : chosen || undefined });
  const ends = rows.within("feedback");
  return [
    rows.line("feedback", select(choices, isRecord(feedback) ? "sensors" : feedback, change)),
    ...(isRecord(feedback) ? [ends.thing("thrown", "sensor"), ends.thing("closed", "sensor")] : []),
  ];
}

function timesRow(rows: SettingRows): JQuery {
  const row = rows.text("times", { asTyped: true });
  const showReading = (): void => {
    const times = formatTyped(rows.saved.times);
    row.children(".signalbox-tip").text(words(`settings.times.${times ? "read" : "tip"}`, { times }));
  };
  showReading();
  return row.on("input", showReading);
}
