import { defineComponent, ref, type VNode } from "vue";
import { Button } from "../../common/widget/page/controls";
import type { Page } from "../../common/widget/page/define-page";
import { OnceButton } from "../../common/widget/page/once-button";
import type { DriveView, MonitorState } from "../state";
import { FileList } from "./file-list";
import { size, unbroken } from "./words";

interface Props {
  readonly page: Page<MonitorState>;
  readonly server: string;
  readonly drive: DriveView;
}

/** Neither can be undone, so each is asked about first. */
const QUESTIONS = {
  commit: { text: "Write the changes into the image for good?", yes: "Yes, commit" },
  discard: { text: "Throw the changes away? Restart the computer afterwards.", yes: "Yes, discard" },
} as const;

/** One drive with its disk, its overlay and, when asked for, its files. */
export const DriveCard = defineComponent(
  (props: Props) => {
    const showsFiles = ref(false);
    const act = (name: string, more = {}): Promise<boolean> => {
      const { drive, file } = props.drive;
      return props.page.act(name, { server: props.server, drive, file, ...more });
    };

    function overlayBar({ changedBytes, readOnly }: DriveView): VNode {
      const waiting = changedBytes > 0 ? `${size(changedBytes)} of changes waiting` : "No changes so far";
      const settle = (text: string, name: keyof typeof QUESTIONS): VNode => (
        <OnceButton key={name} text={text} question={QUESTIONS[name]} action={() => act(name)} />
      );
      const buttons =
        changedBytes > 0
          ? [!readOnly && settle("Commit", "commit"), settle("Discard", "discard")]
          : [<OnceButton text="End overlay" action={() => act("remount", { overlay: false, readOnly })} />];
      return (
        <div class="overlay">
          <p class={{ small: changedBytes === 0 }}>{waiting}</p>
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
        <div class="card" data-drive={drive}>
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
              {!page.readOnly && ready && !readOnly && !overlay && (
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
          {ready && showsFiles.value && <FileList page={page} server={server} drive={drive} />}
        </div>
      );
    };
  },
  { props: ["page", "server", "drive"] },
);
