import { readChoice, type Range } from "../../../lib/core/values";
import { BOARD_TYPES } from "../../../lib/loconet/messages/rows/boards";
import {
  readRequest,
  SUB_ADDRESS,
  TARGET_RULES,
  TARGETS,
  TRACK_MODES,
  WORD,
  type Target,
} from "../../../lib/loconet/programming/request";
import { element } from "../../common/editor/elements";
import { translate } from "../../common/editor/strings";
import type { Place } from "../place";
import { say } from "./strings";

/** The words are those of the programmer node's form. */
const FIELDS = "loconet-programmer.fields";
/** Register mode cannot reach the CVs that the form shows. */
const MODES = TRACK_MODES.filter((mode) => mode !== "register");

export function numberBox({ min, max }: Range): JQuery {
  return $("<input>", { type: "number", min, max });
}

export function labelled(words: string, input: JQuery): JQuery {
  return element("label", "").append(element("span", "", words), input.attr({ "aria-label": words }));
}

function select(field: string, values: readonly string[]): JQuery {
  const option = (value: string): JQuery =>
    $("<option>", { value }).text(translate(`${FIELDS}.${field}.choices.${value}`));
  return $("<select>").append(values.map(option));
}

/** The fields that say which device is meant. Only those that the chosen kind of device needs are shown. */
export class Locator {
  readonly roots: JQuery[];
  readonly #inputs = {
    target: select("target", TARGETS),
    mode: select("mode", MODES),
    boardType: select("boardType", BOARD_TYPES),
    deviceClass: numberBox(WORD).attr({ title: translate(`${FIELDS}.deviceClass.tip`) }),
    address: numberBox(WORD),
    subAddress: numberBox(SUB_ADDRESS).val(1),
  };
  #shown: Place;
  #shownTexts = "";

  constructor(place: Place) {
    this.#shown = place;
    this.roots = Object.entries(this.#inputs).map(([name, input]) => labelled(say(`locator.${name}`), input));
    this.#inputs.target.on("change", () => this.#showNeeded());
    this.show(place);
  }

  show(place: Place): void {
    this.#shown = place;
    for (const [name, input] of Object.entries(this.#inputs)) {
      const value = place[name as keyof Place];
      if (value !== undefined) input.val(value);
    }
    this.#showNeeded();
    this.#shownTexts = this.#texts();
  }

  /** Whether the user has chosen another device since `show`. */
  get isChanged(): boolean {
    return this.#texts() !== this.#shownTexts;
  }

  /** Throws if a field is missing or wrong. */
  read(): Place {
    const given = Object.fromEntries(Object.entries(this.#inputs).map(([name, input]) => [name, input.val()]));
    // The rest of this request is replaced by each one that is really made.
    const place: Place = readRequest({ ...given, operation: "read", cv: 1 });
    const isSame = place.target === this.#shown.target && place.address === this.#shown.address;
    // A module that was found keeps its serial number, which tells it from others with the same address.
    return isSame ? { ...this.#shown, ...place } : place;
  }

  #texts(): string {
    const needed = Object.values(this.#inputs).filter((input) => !input.parent().prop("hidden"));
    return needed.map((input) => String(input.val())).join();
  }

  #showNeeded(): void {
    const { target, mode, boardType, deviceClass, address, subAddress } = this.#inputs;
    const chosen: Target = readChoice("target", target.val(), TARGETS);
    mode.parent().prop("hidden", chosen !== "track");
    boardType.parent().prop("hidden", chosen !== "board");
    deviceClass.parent().prop("hidden", chosen !== "lncv");
    address.parent().prop("hidden", !TARGET_RULES[chosen].address);
    subAddress.parent().prop("hidden", chosen !== "sv1");
  }
}
