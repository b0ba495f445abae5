import { toError } from "../../../../lib/core/errors";
import type { Mount } from "../../../../lib/disk/mount";
import type { Form } from "../../editor/form";
import { get, post } from "../../editor/requests";
import { translate } from "../../editor/strings";
import type { MountsReport } from "../form-requests";

/** Lists, under the rows, each drive of the running server that holds something other than its row says. */
export function showMountsInForce(form: Form, rows: () => readonly Mount[]): void {
  const server = form.node.id;
  const box = $("<div>", { class: "signalbox-in-force", hidden: true }).appendTo(form.row("drives"));
  const problem = $("<div>", { class: "signalbox-problem", role: "alert" });
  let report: Partial<MountsReport> = {};
  let drawn = "";

  async function refresh(): Promise<void> {
    report = await get<Partial<MountsReport>>("disk-mounts", { server }).catch(() => ({}));
    draw();
  }

  async function restore(drive: number): Promise<void> {
    problem.text("");
    await post("disk-restore", { server, drive }).catch((error: unknown) => problem.text(toError(error).message));
    await refresh();
  }

  function draw(): void {
    const { mounted, configured = [] } = report;
    if (!mounted) return;
    const differs = (wanted: readonly Mount[], drive: number): boolean =>
      essence(inDrive(wanted, drive)) !== essence(inDrive(mounted, drive));
    const drives = [...new Set([...rows(), ...mounted].map(({ drive }) => drive))]
      .filter((drive) => differs(rows(), drive))
      .sort((a, b) => a - b);
    // Leaving a text box refreshes the form. Drawing the same again would replace a button in the middle of its click.
    const content = JSON.stringify([drives, report]);
    if (content === drawn) return;
    drawn = content;
    const lines = drives.map((drive) => {
      const line = $("<div>").append($("<span>").text(describe(drive, inDrive(mounted, drive))));
      if (!differs(configured, drive)) return line;
      return line.append(
        $("<button>", { type: "button", class: "red-ui-button red-ui-button-small" })
          .text(translate("disk.form.putBack"))
          .attr("aria-label", translate("disk.form.putBackDrive", { drive }))
          .on("click", () => void restore(drive)),
      );
    });
    box.empty().append($("<b>").text(translate("disk.form.inForce")), lines, problem);
    box.prop("hidden", drives.length === 0);
  }

  form.onChange(draw);
  void refresh();
}

function inDrive(mounts: readonly Mount[], drive: number): Mount | undefined {
  return mounts.find((mount) => mount.drive === drive);
}

function modeOf({ readOnly, overlay }: Mount): string {
  return readOnly ? "readOnly" : overlay ? "overlay" : "write";
}

/** The same for two spellings of one mount. */
function essence(mount: Mount | undefined): string {
  return mount ? `${modeOf(mount)} ${mount.file.replaceAll("\\", "/").replace(/^\.\//, "").toLowerCase()}` : "";
}

function describe(drive: number, mount: Mount | undefined): string {
  const holding = mount && `${mount.file} (${translate(`disk.form.modes.${modeOf(mount)}`).toLowerCase()})`;
  return `${translate("disk.form.driveNumbered", { drive })} ${holding ?? translate("disk.form.empty")}`;
}
