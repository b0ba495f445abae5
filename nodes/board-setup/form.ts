/** What the server tells the editor about an LCC board. Every value is text, and a choice is its stored value. */
import type { SettingType } from "../../lib/openlcb/cdi/model";

/** What the repeats of one setting share. */
export interface FormField {
  readonly type: SettingType;
  readonly name: string;
  readonly description: string;
  /** In bytes. */
  readonly size: number;
  readonly range?: readonly [min: string, max: string] | undefined;
  readonly default?: string | undefined;
  readonly choices?: readonly (readonly [stored: string, words: string])[] | undefined;
  readonly hints?: readonly string[] | undefined;
  readonly warning?: string | undefined;
}

export interface FormSetting {
  /** Its place among the settings of the CDI, by which its value is asked for. */
  readonly index: number;
  readonly path: string;
  /** Its place in the form's `fields`. */
  readonly field: number;
  readonly readOnly?: true | undefined;
  /** The setting holds the user's name for its group. */
  readonly isCaption?: true | undefined;
  /** The setting holds the user's name for the board. */
  readonly isName?: true | undefined;
}

export interface FormGroup {
  readonly label: string;
  readonly description?: string | undefined;
  readonly items: (FormGroup | FormSetting)[];
}

export interface BoardForm {
  /** Its maker, model and version. */
  readonly about: string;
  readonly fields: readonly FormField[];
  readonly root: FormGroup;
}

/** The names of the nodes that produce and that consume an event. */
export type EventUsers = Record<"producers" | "consumers", { readonly node: string; readonly name: string }[]>;

export interface BackupComparison {
  readonly differences: readonly { readonly path: string; readonly present: string; readonly saved: string }[];
  readonly unchanged: number;
  /** How many of the backup's settings the board does not have. */
  readonly unknown: number;
  /** Why the backup seems to be of another board, or of another kind. */
  readonly doubt?: string | undefined;
}

/** How many values, or users of events, one request may ask for. */
export const MAX_ASKED = 64;
