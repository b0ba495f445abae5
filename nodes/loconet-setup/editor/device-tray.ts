import { TARGET_RULES } from "../../../lib/loconet/programming/request";
import { button } from "../../common/editor/elements";
import { SetupTray } from "../../common/setup/editor/tray";
import type { Place } from "../place";
import { Device } from "./device";
import { DeviceForm } from "./device-form";
import { Locator } from "./locator";
import { nameOf, say } from "./strings";

/**
 * Opens the settings of a device. If `place` lacks an address that it needs, the user gives that first.
 * @param moved is told when a module has been given a new address.
 */
export function openDeviceSetup(connection: string, place: Place, moved?: (from: Place, to: Place) => void): void {
  let form: DeviceForm | undefined;
  let opened = place;
  const locator = new Locator(place);
  const tray = SetupTray.open({
    title: say("title"),
    sayWritten: (names) => (form?.device.isLocoOnMain ? say("sent", { names }) : undefined),
    checkSave() {
      if (locator.isChanged) throw new Error(say("otherDevice", { name: nameOf(opened) }));
      form?.checkEdits();
    },
    async afterWrites() {
      if (!form) return;
      if (form.device.place !== opened) moved?.(opened, form.device.place);
      show(form.device.place);
      await form.readOverlapping();
    },
  });
  if (!tray) return;

  const show = (shown: Place): void => {
    opened = shown;
    locator.show(shown);
    tray.heading.text(nameOf(shown));
    tray.about.text(say(`about.${shown.target}`));
  };
  const read = (): void => {
    try {
      if (tray.hasEdits) throw new Error(say("saveFirst"));
      show(locator.read());
      tray.hint.say();
      form?.drop();
      form = new DeviceForm(tray, new Device(connection, opened));
      tray.body.append(form.root);
    } catch (error) {
      tray.hint.fail(error);
    }
  };
  tray.tools.addClass("signalbox-locator").append(locator.roots, button("refresh", say("read"), read));
  if (place.address !== undefined || !TARGET_RULES[place.target].address) {
    read();
  } else {
    tray.heading.text(say("which"));
    tray.about.text(say("whichTip"));
  }
}
