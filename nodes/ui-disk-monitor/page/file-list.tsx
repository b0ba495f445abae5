import { defineComponent, ref, type VNode } from "vue";
import { SYSTEM_NAMES, type System } from "../../../lib/disk/filesystems/editing/file-types";
import type { DiskFile } from "../../../lib/disk/filesystems/volume";
import { Button, scrollIntoView } from "../../common/widget/page/controls";
import type { Page } from "../../common/widget/page/define-page";
import { OnceButton } from "../../common/widget/page/once-button";
import type { FilesAnswer } from "../requests";
import type { DriveView, MonitorState } from "../state";
import { searchBox, SHORT_LIST } from "./fields";
import { PutForm, type ChosenFile } from "./put-form";
import { useAnswer } from "./use-answer";
import { counted, size } from "./words";

interface Props {
  readonly page: Page<MonitorState>;
  readonly server: string;
  readonly drive: DriveView;
  /** The user's files that wait to be put on the disk. The list takes each out when it is done with it. */
  readonly waiting: ChosenFile[];
  readonly addFiles: (files: FileList | null) => void;
}

/** The files on a disk and its free space. It follows what the computer writes. */
export const DiskFiles = defineComponent(
  (props: Props) => {
    const search = ref("");
    const chosen = ref("");
    const deleting = ref("");
    const picker = ref<HTMLInputElement>();
    const onDisk = (more: object): object => {
      const { drive, file } = props.drive;
      return { server: props.server, drive, file, ...more };
    };
    const answer = useAnswer(
      () => `${props.page.state.filesRevision} ${search.value}`,
      () => props.page.ask<FilesAnswer>("files", onDisk({ search: search.value })),
    );
    const problem = ref("");

    /** A failure is shown here, since the foot of the widget may be far off the screen. */
    async function attempt(work: () => Promise<unknown>): Promise<void> {
      problem.value = "";
      await work().catch((error: unknown) => (problem.value = (error as Error).message));
    }

    async function download(name: string, text: boolean): Promise<void> {
      const base64 = await props.page.ask<string>("get", onDisk({ name, text }));
      const url = URL.createObjectURL(new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]));
      Object.assign(document.createElement("a"), { href: url, download: name.replace(/^.*[/:]/, "") }).click();
      URL.revokeObjectURL(url);
    }

    async function remove(name: string): Promise<void> {
      deleting.value = name;
      await props.page.ask("delete", onDisk({ name })).finally(() => (deleting.value = ""));
    }

    function tools(name: string): VNode {
      if (deleting.value === name) return <p class="small">Waiting until the computer has left the disk alone…</p>;
      return (
        <div class="buttons" ref={scrollIntoView}>
          <Button icon="download" text="Download" onClick={() => attempt(() => download(name, false))} />
          <Button text="As text" label="Download as text" onClick={() => attempt(() => download(name, true))} />
          {!props.drive.readOnly && (
            <OnceButton
              icon="delete-outline"
              label={`Delete ${name}`}
              question={{ text: `Delete ${name}? Close it on the computer first.`, yes: "Yes, delete" }}
              action={() => attempt(() => remove(name))}
            />
          )}
        </div>
      );
    }

    function row({ name, bytes, folder, damaged }: DiskFile): VNode {
      const words = [
        <span>{folder ? `${name}/` : name}</span>,
        !folder && <span class={["small", { bad: damaged }]}>{damaged ? "damaged" : size(bytes)}</span>,
      ];
      if (folder || damaged || props.page.readOnly) return <li class="entry">{words}</li>;
      const isChosen = chosen.value === name;
      return (
        <li key={name} class={{ chosen: isChosen }}>
          <button
            type="button"
            class="entry"
            aria-expanded={isChosen}
            onClick={() => (chosen.value = isChosen ? "" : name)}
          >
            {words}
          </button>
          {isChosen && tools(name)}
        </li>
      );
    }

    function putting(listed: FilesAnswer, system: System): VNode {
      const [next] = props.waiting;
      if (next) {
        const put = (file: object): Promise<unknown> => props.page.ask("put", onDisk(file));
        const form = { chosen: next, listing: listed, system, put, close: () => void props.waiting.shift() };
        return <PutForm key={next.key} {...form} />;
      }
      const onChange = ({ target }: Event): void => {
        props.addFiles((target as HTMLInputElement).files);
        // Otherwise choosing the same file again would not count as a change.
        (target as HTMLInputElement).value = "";
      };
      return (
        <div class="adding">
          <Button icon="upload" text="Add files" onClick={() => picker.value?.click()} />
          <span class="small">or drop them here.{listed.matches > 0 && " Tap a file to download or delete it."}</span>
          <input ref={picker} type="file" multiple hidden onChange={onChange} />
        </div>
      );
    }

    function listing(listed: FilesAnswer): VNode {
      const { system, label, files, matches, freeBytes, totalBytes } = listed;
      if (system === "unknown") {
        return <p class="small">{listed.problem ?? "This disk is not formatted for Disk BASIC, OS-9 or FLEX."}</p>;
      }
      const hasSpace = freeBytes !== undefined && totalBytes;
      return (
        <div class="listing">
          <p class="entry small">
            <span>{[SYSTEM_NAMES[system], label, counted(matches, "file")].filter(Boolean).join(" · ")}</span>
            {hasSpace && <span>{`${size(freeBytes)} free of ${size(totalBytes)}`}</span>}
          </p>
          {hasSpace && <div class="space" style={{ "--used": `${100 - (100 * freeBytes) / totalBytes}%` }} />}
          {listed.problem && <p class="small bad">{listed.problem}</p>}
          {(matches > SHORT_LIST || search.value) && searchBox("Find a file", search)}
          <ul class="scroll">{files.map(row)}</ul>
          {matches > files.length && <p class="small">Search to see the other {matches - files.length}.</p>}
          {problem.value && (
            <p class="bad" role="alert">
              {problem.value}
            </p>
          )}
          {!props.page.readOnly && !props.drive.readOnly && putting(listed, system)}
        </div>
      );
    }

    return () => (
      <div class="files">
        {answer.value ? listing(answer.value) : <p class="small">{answer.problem ?? "Reading the directory…"}</p>}
      </div>
    );
  },
  { props: ["page", "server", "drive", "waiting", "addFiles"] },
);
