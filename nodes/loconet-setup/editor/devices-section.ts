import type { ConnectedBusDescription } from "../../../lib/layout/bus-description";
import { button, element, Hint } from "../../common/editor/elements";
import { post } from "../../common/editor/requests";
import type { FoundDevices, Place } from "../place";
import { openDeviceSetup } from "./device-tray";
import { nameOf, say } from "./strings";

/** A connection's devices in the sidebar. They do not announce themselves, so the user asks for a search. */
export class DevicesSection {
  readonly root = element("div", "signalbox-devices");
  readonly #connection: string;
  readonly #list = element("div", "signalbox-device-list");
  readonly #hint = new Hint();
  readonly #search = button("search", say("find"), () => void this.#find()).addClass("red-ui-button-small");
  #found: FoundDevices = { modules: [], digitrax: [] };

  constructor(connection: string, { targets, findsDevices }: NonNullable<ConnectedBusDescription["programming"]>) {
    this.#connection = connection;
    const always = targets.map((target) => this.#opener(say(`always.${target}`), { target }));
    this.root.append(
      element("div", "signalbox-aside", say("heading")),
      element("div", "signalbox-device-list").append(always, findsDevices ? this.#search : []),
      this.#list,
      this.#hint.root,
    );
  }

  async #find(): Promise<void> {
    this.#search.prop("disabled", true);
    this.#hint.say(say("finding"));
    try {
      this.#found = await post<FoundDevices>("loconet/find", { connection: this.#connection });
      this.#draw();
      this.#hint.say(this.#list.children().length > 0 ? "" : say("noneFound"));
    } catch (error) {
      this.#hint.fail(error);
    }
    this.#search.prop("disabled", false);
  }

  #draw(): void {
    const { modules, digitrax } = this.#found;
    this.#list.empty().append(
      modules.map((place) => {
        const serial = place.serial === undefined ? "" : say("serial", { serial: place.serial });
        return this.#opener(nameOf(place) + serial, place);
      }),
      digitrax.map((device) => {
        const words = say("digitrax", { ...device });
        const isStation = device.name.startsWith("DCS");
        return isStation ? this.#opener(words, { target: "station" }) : element("span", "signalbox-aside", words);
      }),
    );
  }

  #opener(words: string, place: Place): JQuery {
    const open = (): void => openDeviceSetup(this.#connection, place, (from, to) => this.#follow(from, to));
    return button("", words, open).addClass("red-ui-button-small");
  }

  #follow(from: Place, to: Place): void {
    const hasMoved = (place: Place): boolean => nameOf(place) === nameOf(from) && place.serial === from.serial;
    this.#found = { ...this.#found, modules: this.#found.modules.map((place) => (hasMoved(place) ? to : place)) };
    this.#draw();
  }
}
