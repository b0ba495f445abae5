/** What a bus tells the forms, the spreadsheets and the sidebar about itself. `lib/buses/index.ts` lists the descriptions. */
import type { SavedThing, ThingSettings } from "./settings/thing-settings";
import type { ThingKind } from "./values";

/** A row of the form that says where on its bus a thing is. */
export interface AddressField {
  readonly setting: string;
  /** A `heard` number has Learn and suggestions. So has an `eventPair`, which is a row for each of its two events. */
  readonly input: "number" | "heard" | "eventPair" | "text" | "flag";
  /** The key of the row's words in the locale files, if that is not the setting. */
  readonly words?: string;
}

export interface BusDescription {
  /** Its name in the forms, the sidebar and a spreadsheet. */
  readonly title: string;
  /** What other devices know a thing by: the number in `address`, `event` and `offEvent`, or the topic in `address`. */
  readonly addressing: "number" | "events" | "topic";
  readonly addressFields: Readonly<Partial<Record<ThingKind, readonly AddressField[]>>>;
  /** The settings that only this bus has, each with its column in a spreadsheet. */
  readonly ownSettings: readonly {
    readonly setting: string;
    readonly heading: string;
    readonly type: "text" | "number" | "flag";
    readonly kinds: readonly ThingKind[];
  }[];
  /** For a bus on which some things have one of its own settings in place of `address`. */
  readonly otherAddress?: {
    /** The id that the bus's items have for this thing, if that is not its `address`. */
    of(thing: SavedThing): string | undefined;
    settingsFor(id: string): SavedThing | undefined;
  };
  /** Its view can read the things that the command station defines. */
  readonly listsThings?: boolean;
  /** A new signal starts with the first. */
  readonly signalOutputs: readonly NonNullable<Extract<ThingSettings, { kind: "signal" }>["output"]>[];
  /** A turnout's decoder can report its own feedback contacts. */
  readonly hasContacts: boolean;
  /** Detectors can report which locomotive is in a transponding zone. */
  readonly hasZones: boolean;
  /** The addresses that a thing uses, such as `turnout/40`, with its main one first. Throws if its address is wrong. */
  placesOf(thing: ThingSettings): string[];
}

/** A bus that has a connection node, of the type `<bus>-connection`. */
export interface ConnectedBusDescription extends BusDescription {
  /** Gives a message in a recording its usual spelling, or gives nothing if the text is no message of this bus. */
  readRecorded(text: string): string | undefined;
  /** What the sidebar offers to set up, on a bus whose view has a `programmer`. */
  readonly programming:
    { readonly targets: readonly ("track" | "station" | "main")[]; readonly findsDevices: boolean } | undefined;
}

export const INVERTED: AddressField = { setting: "inverted", input: "flag" };
