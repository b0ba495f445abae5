/** The two forms that put a disk in a drive: one from the folder, or a new one. */
import { defineComponent, reactive, ref, toRef, watch, type VNode } from "vue";
import { SYSTEM_NAMES } from "../../../lib/disk/filesystems/editing/file-types";
import type { FolderListing } from "../../common/disk/images";
import { Button, Icon, typedIn } from "../../common/widget/page/controls";
import type { Page } from "../../common/widget/page/define-page";
import type { MonitorState, ServerView } from "../state";
import { searchBox, select, SHORT_LIST } from "./fields";
import { useAnswer } from "./use-answer";
import { size } from "./words";

const MAX_IMAGES_SHOWN = 200;
const SECTOR_BYTES = 256;
const MODES = { write: "Writable", readOnly: "Read-only", overlay: "Try with an overlay" };
/** The usual floppies of each kind of computer, with their numbers of sectors. */
const SIZES: Readonly<Record<string, [string, number][]>> = {
  "drivewire-server": [
    ["35 tracks", 630],
    ["40 tracks", 720],
    ["40 tracks, two sides", 1440],
    ["80 tracks, two sides", 2880],
  ],
  "corsham-drive": [
    ["80 tracks of 36 sectors", 2880],
    ["40 tracks of 20 sectors", 800],
    ["35 tracks of 10 sectors", 350],
  ],
};

const BLANK: [string, string] = ["", "None: the computer will format it"];
const FORMATS: Readonly<Record<string, [string, string][]>> = {
  "drivewire-server": [["basic", SYSTEM_NAMES.basic], ["os9", SYSTEM_NAMES.os9], BLANK],
  "corsham-drive": [["flex", SYSTEM_NAMES.flex], ["os9", SYSTEM_NAMES.os9], BLANK],
};
/** No Disk BASIC uses both sides of a disk as one. */
const LARGEST_FOR_BASIC = 720;

interface Props {
  readonly page: Page<MonitorState>;
  readonly server: ServerView;
  readonly close: () => void;
}

interface FormParts {
  readonly top: VNode;
  /** The box beside the drive's number. */
  readonly option: VNode;
  readonly button: string;
  readonly isComplete: boolean;
}

const OPTIONS = { props: ["page", "server", "close"] as (keyof Props)[] };

/** What both forms share: the drive's number, the buttons, and the reason if the server refuses. */
function useForm(props: Props, action: string, payload: () => object): (parts: FormParts) => VNode {
  const holder = (number: number): string | undefined =>
    props.server.drives.find(({ drive }) => drive === number)?.file;
  let firstEmpty = 0;
  while (holder(firstEmpty) !== undefined && firstEmpty < props.server.driveCount - 1) firstEmpty++;
  const form = reactive({ drive: String(firstEmpty), problem: "", isSending: false });

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    form.isSending = true;
    try {
      await props.page.ask(action, { server: props.server.id, drive: form.drive, ...payload() });
      props.close();
    } catch (error) {
      form.problem = (error as Error).message;
    }
    form.isSending = false;
  }

  return (parts) => {
    const replaced = form.drive === "" || form.isSending ? undefined : holder(Number(form.drive));
    return (
      <form class="card" onSubmit={(event) => void submit(event)}>
        <div class="whole">{parts.top}</div>
        <label>
          Drive
          <input
            type="number"
            min={0}
            max={props.server.driveCount - 1}
            required
            value={form.drive}
            onInput={(event) => (form.drive = typedIn(event))}
          />
        </label>
        {parts.option}
        {replaced && <p class="whole small">This ejects {replaced}.</p>}
        {form.problem && (
          <p class="whole bad" role="alert">
            {form.problem}
          </p>
        )}
        <div class="whole buttons">
          <Button text="Cancel" onClick={props.close} />
          <Button look="primary" text={parts.button} disabled={!parts.isComplete || form.isSending} />
        </div>
      </form>
    );
  };
}

export const MountForm = defineComponent((props: Props) => {
  const place = reactive({ folders: [] as string[], file: "", search: "" });
  const mode = ref("write");
  const folder = (): string => place.folders.join("/");
  const answer = useAnswer(folder, () =>
    props.page.ask<FolderListing>("images", { server: props.server.id, folder: folder() }),
  );
  // "Writable" says nothing of overlays or protection, so that changes which wait in an overlay stay safe.
  const draw = useForm(props, "mount", () => ({
    file: [...place.folders, place.file].join("/"),
    ...(mode.value !== "write" && { [mode.value]: true }),
  }));
  const goTo = (folders: string[]): void => {
    answer.value = answer.problem = undefined;
    Object.assign(place, { folders, file: "", search: "" });
  };

  function choice(icon: string, name: string, onClick: () => void, bytes?: number): VNode {
    const isChosen = bytes === undefined ? undefined : name === place.file;
    return (
      <button key={icon + name} type="button" class="choice" aria-pressed={isChosen} onClick={onClick}>
        <Icon name={icon} />
        <span>{name}</span>
        {bytes !== undefined && <span class="small">{size(bytes)}</span>}
      </button>
    );
  }

  function browser(): VNode {
    const { folders = [], images = [] } = answer.value ?? {};
    const matches = (name: string): boolean => name.toLowerCase().includes(place.search.trim().toLowerCase());
    const choices = [
      ...folders.filter(matches).map((name) => choice("folder", name, () => goTo([...place.folders, name]))),
      ...images
        .filter(({ name }) => matches(name))
        .map(({ name, bytes }) => choice("floppy", name, () => (place.file = name), bytes)),
    ];
    const hidden = choices.splice(MAX_IMAGES_SHOWN).length;
    const nothing = answer.value ? "No disk image here." : (answer.problem ?? "Looking…");
    return (
      <div class="listing">
        <p>{folder() ? `Choose a disk in ${folder()}` : "Choose a disk"}</p>
        {folders.length + images.length > SHORT_LIST && searchBox("Find a disk", toRef(place, "search"))}
        <div class="scroll choices">
          {folder() && choice("arrow-left", "Back", () => goTo(place.folders.slice(0, -1)))}
          {choices}
          {choices.length === 0 && <p class="small">{nothing}</p>}
          {hidden > 0 && <p class="small">Search to see the other {hidden}.</p>}
        </div>
      </div>
    );
  }

  return () =>
    draw({
      top: browser(),
      option: select("Use", Object.entries(MODES), mode),
      button: "Insert disk",
      isComplete: place.file !== "",
    });
}, OPTIONS);

export const CreateForm = defineComponent((props: Props) => {
  const formats = FORMATS[props.server.type] ?? [];
  const format = ref(formats[0]?.[0] ?? "");
  const sizes = (): [string, string][] =>
    (SIZES[props.server.type] ?? [])
      .filter(([, sectors]) => format.value !== "basic" || sectors <= LARGEST_FOR_BASIC)
      .map(([text, sectors]) => [String(sectors), `${size(sectors * SECTOR_BYTES)}: ${text}`]);
  const name = ref("");
  const sectors = ref(sizes()[0]?.[0] ?? "");
  watch(format, () => {
    if (!sizes().some(([value]) => value === sectors.value)) sectors.value = sizes()[0]?.[0] ?? "";
  });
  const draw = useForm(props, "create", () => {
    const file = name.value.trim();
    return { file: /\.\w+$/.test(file) ? file : `${file}.dsk`, sectors: sectors.value, format: format.value };
  });
  return () =>
    draw({
      top: (
        <div class="listing">
          <label>
            Name
            <input placeholder="work.dsk" value={name.value} onInput={(event) => (name.value = typedIn(event))} />
          </label>
          {select("Format", formats, format)}
        </div>
      ),
      option: select("Size", sizes(), sectors),
      button: "Create disk",
      isComplete: name.value.trim() !== "",
    });
}, OPTIONS);
