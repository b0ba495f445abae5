import { defineComponent, ref, shallowReactive, type VNode } from "vue";
import { Button } from "../../common/widget/page/controls";
import type { Page } from "../../common/widget/page/define-page";
import { OnceButton } from "../../common/widget/page/once-button";
import type { DriveView, MonitorState } from "../state";
import { DiskFiles } from "./file-list";
import { readChosen, type ChosenFile } from "./put-form";
import { size, unbroken } from "./words";

interface Props {
  readonly page: Page<MonitorState>;
  readonly server: string;
  readonly drive: DriveView;
}

/** None can be undone, so each is asked about first. */
const QUESTIONS = {
  commit: { text: "Write the changes into the image for good?", yes: "Yes, commit" },
  discard: { text: "Throw the changes away? Restart the computer afterwards.", yes: "Yes, discard" },
  discardStale: { text: "Throw the old changes away? The image stays as it is.", yes: "Yes, discard" },
};

/** One drive with its disk, its overlay and, when asked for, its files. */
export const DriveCard = defineComponent(
  (props: Props) => {
    const showsFiles = ref(false);
    const waiting = shallowReactive<ChosenFile[]>([]);
    const isDraggedOver = ref(false);
    const addFiles = (files: FileList | null): void => {
      showsFiles.value = true;
      void Promise.all(Array.from(files ?? [], readChosen)).then((chosen) => waiting.push(...chosen));
    };
    /** It keeps the browser from opening a dropped file in place of the dashboard, even where the disk takes none. */
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      const takesFiles = !props.page.readOnly && props.drive.ready && !props.drive.readOnly;
      event.dataTransfer.dropEffect = takesFiles ? "copy" : "none";
      isDraggedOver.value = takesFiles && event.type === "dragover";
      if (takesFiles && event.type === "drop") addFiles(event.dataTransfer.files);
    };
    const act = (name: string, more = {}): Promise<boolean> => {
      const { drive, file, diskChanges } = props.drive;
      return props.page.act(name, { server: props.server, drive, file, diskChanges, ...more });
    };

    /** The key ends a question once somebody else has settled the changes that it was about. */
    const settle = (text: string, name: "commit" | "discard", question = QUESTIONS[name]): VNode => (
      <OnceButton key={`${name} ${props.drive.diskChanges}`} text={text} question={question} action={() => act(name)} />
    );

    function staleBar(): VNode {
      return (
        <div class="overlay">
          <p class="bad">Changes wait in an overlay, but the image has changed since, so they no longer fit.</p>
          {!props.page.readOnly && <div class="buttons">{settle("Discard", "discard", QUESTIONS.discardStale)}</div>}
        </div>
      );
    }

    function overlayBar({ changedBytes, readOnly }: DriveView): VNode {
      const words = changedBytes > 0 ? `${size(changedBytes)} of changes waiting` : "No changes so far";
      const buttons =
        changedBytes > 0
          ? [!readOnly && settle("Commit", "commit"), settle("Discard", "discard")]
          : [<OnceButton text="End overlay" action={() => act("remount", { overlay: false, readOnly })} />];
      return (
        <div class="overlay">
          <p class={{ small: changedBytes === 0 }}>{words}</p>
          {!props.page.readOnly && <div class="buttons">{buttons}</div>}
        </div>
      );
    }

    return () => {
      const { page, server, drive: disk } = props;
      const { drive, file, ready, readOnly, overlay, error, reads, writes } = disk;
      const counts = [size(disk.bytes), `${reads.toLocaleString()} read`, `${writes.toLocaleString()} written`]
        .map(unbroken)
        .join(" · ");
      return (
        <div
          class={["card", { dropping: isDraggedOver.value }]}
          data-drive={drive}
          onDragover={onDrag}
          onDragleave={onDrag}
          onDrop={onDrag}
        >
          <div class="drive">
            <b class={["lamp", { busy: disk.isBusy, bad: !ready }]}>{drive}</b>
            <div class="disk">
              <p>
                {file} {readOnly && <em>read-only</em>} {overlay && <em class="trying">overlay</em>}
              </p>
              <p class={["small", { bad: !ready }]}>{ready ? counts : error}</p>
            </div>
            <div class="tools">
              {ready && (
                <Button
                  icon={showsFiles.value ? "chevron-up" : "format-list-bulleted"}
                  label={`${showsFiles.value ? "Hide" : "Show"} the files in drive ${drive}`}
                  onClick={() => (showsFiles.value = !showsFiles.value)}
                />
              )}
              {!page.readOnly && ready && !readOnly && !overlay && !disk.staleOverlay && (
                <Button
                  icon="layers-outline"
                  label={`Try drive ${drive} with an overlay`}
                  onClick={() => act("remount", { overlay: true })}
                />
              )}
              {!page.readOnly && <OnceButton icon="eject" label={`Eject drive ${drive}`} action={() => act("eject")} />}
            </div>
          </div>
          {ready && overlay && overlayBar(disk)}
          {disk.staleOverlay && staleBar()}
          {ready && showsFiles.value && (
            <DiskFiles page={page} server={server} drive={disk} waiting={waiting} addFiles={addFiles} />
          )}
        </div>
      );
    };
  },
  { props: ["page", "server", "drive"] },
);
