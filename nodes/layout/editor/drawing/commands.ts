/** What can be done to the selection and the view, by a button or by a key. */
import { flip, move, paste, remove, rotate, untied } from "../../../../lib/layout/plans/edit/arrange";
import type { Piece, Point } from "../../../../lib/layout/plans/plan";
import { button, element } from "../../../common/editor/elements";
import type { PlanContext } from "./context";
import { SELECT } from "./tools";
import { words } from "./words";

const ZOOM_STEP = 1.4;
const ARROWS: Readonly<Record<string, Point>> = { left: [-1, 0], right: [1, 0], up: [0, -1], down: [0, 1] };

interface Command {
  /** As `keyOf` writes them. */
  readonly keys: readonly string[];
  readonly run: () => void;
  readonly isPossible?: () => boolean;
  /** A command that has an icon has a button, whose tooltip is `commands.<name>`. */
  readonly icon?: string;
  /** For a button that stays pressed. */
  readonly isOn?: () => boolean;
}

export class Commands {
  readonly #context: PlanContext;
  readonly #all: Readonly<Record<string, Command>>;
  #copied: readonly Piece[] = [];

  constructor(context: PlanContext, tab: JQuery) {
    this.#context = context;
    const { drawing, sheet, pointer } = context;
    const onSelection = (run: () => void, ...keys: string[]): Command => {
      return { keys, run, isPossible: () => drawing.selected.length > 0 };
    };
    const nudges = Object.entries(ARROWS).map(([name, way]): [string, Command] => [
      name,
      // A signal has no place of its own to move to: it stands at a joint.
      onSelection(() => drawing.selected.some(({ type }) => type !== "signal") && this.#nudge(way), `arrow${name}`),
    ]);
    const enlarge = (): void => {
      tab.toggleClass("signalbox-enlarged");
      sheet.fit(drawing.pieces);
    };
    this.#all = {
      undo: {
        icon: "undo",
        keys: ["ctrl+z"],
        run: () => this.#travel("undo"),
        isPossible: () => drawing.draft.canUndo,
      },
      redo: {
        icon: "repeat",
        keys: ["ctrl+y", "ctrl+shift+z"],
        run: () => this.#travel("redo"),
        isPossible: () => drawing.draft.canRedo,
      },
      rotate: { icon: "refresh", ...onSelection(() => drawing.apply(rotate(drawing)), "r") },
      flip: { icon: "exchange", ...onSelection(() => drawing.apply(flip(drawing)), "f") },
      copy: { icon: "copy", ...onSelection(() => this.#pickUp(drawing.selected.map(untied)), "ctrl+c") },
      cut: { icon: "scissors", ...onSelection(() => this.#cut(), "ctrl+x") },
      paste: { keys: ["ctrl+v"], run: () => this.#pickUp(this.#copied), isPossible: () => this.#copied.length > 0 },
      delete: { icon: "trash", ...onSelection(() => drawing.apply(remove(drawing)), "delete", "backspace") },
      selectAll: { keys: ["ctrl+a"], run: () => drawing.select(drawing.pieces) },
      escape: { keys: ["escape"], run: () => this.#escape() },
      ...Object.fromEntries(nudges),
      grid: {
        icon: "magnet",
        keys: ["g"],
        run: () => (pointer.snapsToGrid = !pointer.snapsToGrid),
        isOn: () => pointer.snapsToGrid,
      },
      zoomOut: { icon: "search-minus", keys: ["-"], run: () => sheet.zoomBy(1 / ZOOM_STEP) },
      zoomIn: { icon: "search-plus", keys: ["+", "="], run: () => sheet.zoomBy(ZOOM_STEP) },
      fit: { icon: "crosshairs", keys: ["0"], run: () => sheet.fit(drawing.pieces) },
      enlarge: { icon: "expand", keys: [], run: enlarge, isOn: () => tab.hasClass("signalbox-enlarged") },
    };
  }

  buttons(): JQuery {
    const bar = element("div", "signalbox-commands");
    const { drawing } = this.#context;
    for (const [name, command] of Object.entries(this.#all)) {
      if (!command.icon) continue;
      const made = button(command.icon, words(`commands.${name}`), () => this.#run(command), { iconOnly: true });
      const update = (): void => {
        made.prop("disabled", command.isPossible?.() === false);
        if (command.isOn) made.attr({ "aria-pressed": String(command.isOn()) });
      };
      drawing.changed.on(update);
      bar.append(made.attr({ "data-command": name }));
    }
    return bar;
  }

  /** Runs the command that has this key, if any has. */
  press(event: KeyboardEvent): void {
    const command = Object.values(this.#all).find(({ keys }) => keys.includes(keyOf(event)));
    if (!command) return;
    event.preventDefault();
    this.#run(command);
  }

  #run({ run, isPossible }: Command): void {
    const { attempt, drawing, sheet } = this.#context;
    sheet.surface.focus({ preventScroll: true });
    if (isPossible?.() !== false) attempt(run);
    drawing.changed.emit();
  }

  /** A step that changed only the things would otherwise seem to do nothing here. */
  #travel(way: "undo" | "redo"): void {
    const { drawing, hint } = this.#context;
    const { plans } = drawing.draft.value;
    drawing.draft[way]();
    if (drawing.draft.value.plans === plans) hint.say(words(`thingsOnly.${way}`));
  }

  #nudge([x, y]: Point): void {
    const { drawing, pointer } = this.#context;
    const { grid } = pointer;
    drawing.apply(move(drawing, { from: [0, 0], to: [x * grid, y * grid], reach: 0, grid }));
  }

  #cut(): void {
    const { drawing } = this.#context;
    const { selected } = drawing;
    drawing.apply(remove(drawing), () => this.#pickUp(selected));
  }

  /** The next tap puts these pieces down, on any plan. */
  #pickUp(copied: readonly Piece[]): void {
    this.#copied = copied;
    this.#context.pointer.tool = { name: "paste", once: true, draw: (pieces, drag) => paste(pieces, copied, drag) };
  }

  #escape(): void {
    const { drawing, pointer } = this.#context;
    if (pointer.tool === SELECT) drawing.select([]);
    pointer.tool = SELECT;
  }
}

function keyOf({ key, ctrlKey, metaKey, shiftKey }: KeyboardEvent): string {
  return `${ctrlKey || metaKey ? `ctrl+${shiftKey ? "shift+" : ""}` : ""}${key.toLowerCase()}`;
}
