import { defineComponent, reactive, ref, type VNode } from "vue";
import { usualType, type FileType, type System } from "../../../lib/disk/filesystems/editing/file-types";
import { Button, typedIn } from "../../common/widget/page/controls";
import { OnceButton } from "../../common/widget/page/once-button";
import type { FilesAnswer } from "../requests";
import { MAX_PUT_BYTES } from "../settings";
import { select } from "./fields";
import { size } from "./words";

const TYPES: Readonly<Record<System, [FileType, string][]>> = {
  basic: [
    ["basic", "BASIC program"],
    ["program", "Machine code"],
    ["data", "Data"],
    ["source", "Editor's source"],
  ],
  os9: [
    ["data", "Data or text"],
    ["program", "Program"],
  ],
  flex: [],
};
/** What each system remembers of a disk, and so could undo. */
const CAUTIONS: Readonly<Record<System, string>> = {
  basic: "Close all files on the computer first: BASIC remembers the free space while one is open.",
  os9: "Do not replace a file that the computer has open. A program that is loaded stays as it was.",
  flex: "Return to FLEX's prompt first: it remembers the free space while a program runs.",
};

export interface ChosenFile {
  readonly key: symbol;
  readonly name: string;
  /** Left out if the file is too large, or is a folder. */
  readonly bytes?: Uint8Array;
}

export async function readChosen(file: File): Promise<ChosenFile> {
  const content = file.size > MAX_PUT_BYTES ? undefined : await file.arrayBuffer().catch(() => undefined);
  return { key: Symbol(), name: file.name, ...(content && { bytes: new Uint8Array(content) }) };
}

interface Props {
  readonly chosen: ChosenFile;
  readonly listing: FilesAnswer;
  readonly system: System;
  /** Tells `"exists"` if the name is taken and `replace` was not given. */
  readonly put: (file: object) => Promise<unknown>;
  readonly close: () => void;
}

/** Asks how a file of the user's should be stored, and puts it on the disk. */
export const PutForm = defineComponent(
  (props: Props) => {
    const { system, chosen, listing } = props;
    const { bytes = new Uint8Array() } = chosen;
    const places = placesOn(listing);
    const usual = usualType(system, chosen.name, bytes);
    const type = ref<string>(usual);
    const commands = places.find(([prefix]) => usual === "program" && prefix.toUpperCase() === "CMDS/");
    const place = ref((commands ?? places[0])?.[0] ?? "");
    const name = suggestName(system, chosen.name);
    const form = reactive({
      name,
      text: usual !== "program" && isText(bytes),
      taken: "",
      problem: "",
      isSending: false,
    });
    const path = (): string => place.value + form.name.trim();

    async function send(): Promise<void> {
      const name = path();
      const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
      Object.assign(form, { isSending: true, problem: "" });
      try {
        const outcome = await props.put({
          name,
          base64,
          text: form.text,
          type: type.value,
          replace: form.taken === name,
        });
        if (outcome === "exists") form.taken = name;
        else props.close();
      } catch (error) {
        form.problem = (error as Error).message;
      }
      form.isSending = false;
    }

    function settings(): (VNode | false)[] {
      return [
        <label>
          Name on the disk
          <input value={form.name} spellcheck={false} onInput={(event) => (form.name = typedIn(event))} />
        </label>,
        places.length > 1 && select("Into", places, place),
        TYPES[system].length > 0 && select("Type", TYPES[system], type),
        <label class="whole tick">
          <input type="checkbox" checked={form.text} onChange={() => (form.text = !form.text)} />
          It is text: give it the computer's line ends
        </label>,
        <p class="whole small">{CAUTIONS[system]}</p>,
      ];
    }

    return () => {
      const isTaken = form.taken !== "" && form.taken === path();
      const unreadable = `Only a file of up to ${size(MAX_PUT_BYTES)} can be put on a disk from here.`;
      const problem = chosen.bytes ? form.problem || (isTaken && `${form.taken} is already on the disk.`) : unreadable;
      return (
        <div class="put">
          <p class="whole">{chosen.name}</p>
          {chosen.bytes && settings()}
          {form.isSending && (
            <p class="whole small">Waiting until the computer has left the disk alone for 5 seconds…</p>
          )}
          {problem && !form.isSending && (
            <p class="whole bad" role="alert">
              {problem}
            </p>
          )}
          <div class="whole buttons">
            <Button text="Cancel" disabled={form.isSending} onClick={props.close} />
            {chosen.bytes && (
              <OnceButton
                look={isTaken ? "danger" : "primary"}
                text={isTaken ? "Replace it" : "Put on the disk"}
                disabled={form.isSending}
                action={send}
              />
            )}
          </div>
        </div>
      );
    };
  },
  { props: ["chosen", "listing", "system", "put", "close"] },
);

/** What may come before a name, with its words. */
function placesOn({ system, folders, floppies = [] }: FilesAnswer): [string, string][] {
  if (system === "basic") return floppies.map(({ number }) => [`${number}:`, `Disk ${number}`]);
  return [["", "The top folder"], ...folders.map((name): [string, string] => [`${name}/`, name])];
}

function suggestName(system: System, name: string): string {
  if (system === "os9") return name.replace(/[^\w.-]/g, "_").slice(0, 29);
  const [, stem = name, extension = ""] = /^(.+)\.([^.]*)$/.exec(name) ?? [];
  const plain = (part: string, length: number): string => part.replace(/[^\w-]/g, "").slice(0, length);
  return `${plain(stem, 8)}.${plain(extension, 3) || "DAT"}`.toUpperCase();
}

function isText(bytes: Uint8Array): boolean {
  return !/[^\P{Cc}\t\r\n]|\uFFFD/u.test(new TextDecoder().decode(bytes));
}
