/** A value as a flow and a backup hold it. Event ids, and integers too large for a number, are text. */
export type SettingValue = string | number;

/** `unknown` is an element of a later schema: it takes up its space and is otherwise left alone. */
export type SettingType = "int" | "string" | "eventid" | "float" | "action" | "blob" | "unknown";

/** What the repeats of one CDI element share. */
export interface Field {
  readonly type: SettingType;
  readonly name: string;
  /** @internal How its key ends in a backup that JMRI saves. */
  readonly jmriName: string;
  readonly description: string;
  /** In bytes. That of a string includes its terminator. */
  readonly size: number;
  readonly min?: SettingValue;
  readonly max?: SettingValue;
  readonly default?: SettingValue;
  /** Each value that may be stored, with the words shown for it. */
  readonly choices?: ReadonlyMap<SettingValue, string>;
  /** The choices the other way round, from {@link indexChoices}. A map may have thousands, too many to search. */
  readonly choicesByWords?: ReadonlyMap<string, SettingValue>;
  /** How a tool might draw it: `slider`, `checkbox`, `radiobutton`. */
  readonly hints?: readonly string[];
  /** What an action writes. */
  readonly value?: SettingValue;
  /** The question that an action wants asked before it runs. */
  readonly warning?: string;
}

/** One place in a node's memory. */
export interface Setting {
  /** Unique in its CDI: `Outputs/Line 3/Event on`. */
  readonly path: string;
  /** The repeat, group or segment that holds it. */
  readonly section: Section;
  readonly space: number;
  readonly address: number;
  readonly readOnly: boolean;
  /** @internal How its key starts in a backup that JMRI saves: `Port I/O.Line(2).` */
  readonly jmriPrefix: string;
  readonly field: Field;
}

export interface Section {
  readonly label: string;
  readonly description?: string | undefined;
  readonly parent: Section | undefined;
}

export interface Identification {
  readonly manufacturer: string;
  readonly model: string;
  readonly hardwareVersion: string;
  readonly softwareVersion: string;
}

/** A node's Configuration Description Information, with every repeat laid out. */
export interface Cdi {
  readonly identification: Identification;
  /** Whether the node has its names at the fixed ACDI addresses. */
  readonly acdi: boolean;
  /** @internal The CDI does not list the ACDI names, so we have added them to `settings`. */
  readonly namesAdded: boolean;
  readonly settings: readonly Setting[];
}

/** The stored value for each choice's words, in lower case. Where two choices have the same words, the first wins. */
export function indexChoices(choices: Field["choices"]): Map<string, SettingValue> {
  const index = new Map([...(choices ?? [])].reverse().map(([stored, words]) => [words.toLowerCase(), stored]));
  index.delete("");
  return index;
}

/** Whether the setting holds a value that can be read, written and backed up. */
export function holdsValue({ field: { type } }: Setting): boolean {
  return type === "int" || type === "string" || type === "eventid" || type === "float";
}
