import { defineComponent, ref, type Ref, type VNode } from "vue";
import { typedIn } from "../../common/widget/page/controls";
import type { Page } from "../../common/widget/page/define-page";
import type { FilesAnswer } from "../requests";
import type { MonitorState } from "../state";
import { useAnswer } from "./use-answer";
import { counted, size } from "./words";

const SYSTEMS = { basic: "Disk BASIC", os9: "OS-9", flex: "FLEX" } as const;
/** A list of no more than this fits without scrolling, and needs no search box. */
export const SHORT_LIST = 8;

export function searchBox(label: string, text: Ref<string>): VNode {
  return (
    <input
      key="search"
      type="search"
      placeholder={label}
      aria-label={label}
      value={text.value}
      onInput={(event) => (text.value = typedIn(event))}
    />
  );
}

interface Props {
  readonly page: Page<MonitorState>;
  readonly server: string;
  readonly drive: number;
}

/** The files on a disk and its free space. It follows what the computer writes. */
export const FileList = defineComponent(
  (props: Props) => {
    const search = ref("");
    const answer = useAnswer(
      () => `${props.page.state.filesRevision} ${search.value}`,
      () => props.page.ask<FilesAnswer>("files", { server: props.server, drive: props.drive, search: search.value }),
    );

    function listing({ system, label, files, matches, freeBytes, totalBytes, problem }: FilesAnswer): VNode {
      if (system === "unknown") {
        return <p class="small">{problem ?? "This disk is not formatted for Disk BASIC, OS-9 or FLEX."}</p>;
      }
      const hasSpace = freeBytes !== undefined && totalBytes;
      return (
        <div class="listing">
          <p class="entry small">
            <span>{[SYSTEMS[system], label, counted(matches, "file")].filter(Boolean).join(" · ")}</span>
            {hasSpace && <span>{`${size(freeBytes)} free of ${size(totalBytes)}`}</span>}
          </p>
          {hasSpace && <div class="space" style={{ "--used": `${100 - (100 * freeBytes) / totalBytes}%` }} />}
          {problem && <p class="small bad">{problem}</p>}
          {(matches > SHORT_LIST || search.value) && searchBox("Find a file", search)}
          <ul class="scroll">
            {files.map(({ name, bytes, folder, damaged }) => (
              <li class="entry">
                <span>{folder ? `${name}/` : name}</span>
                {!folder && <span class={["small", { bad: damaged }]}>{damaged ? "damaged" : size(bytes)}</span>}
              </li>
            ))}
          </ul>
          {matches > files.length && <p class="small">Search to see the other {matches - files.length}.</p>}
        </div>
      );
    }

    return () => (
      <div class="files">
        {answer.value ? listing(answer.value) : <p class="small">{answer.problem ?? "Reading the directory…"}</p>}
      </div>
    );
  },
  { props: ["page", "server", "drive"] },
);
