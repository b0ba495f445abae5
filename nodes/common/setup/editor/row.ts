import { Emitter } from "../../../../lib/core/emitter";
import { toError } from "../../../../lib/core/errors";
import { button, element } from "../../editor/elements";
import { translate } from "../../editor/strings";
import type { Control } from "./controls";

const INPUTS = "input:not([type=radio]), select, textarea";

export interface RowOptions {
  readonly label: string;
  /** What the report of a Save calls it, where the label alone would not do. */
  readonly title?: string | undefined;
  readonly description?: string | undefined;
  readonly control: Control;
  /** Throws if the value cannot be written. The row then shows why, and Save refuses. */
  readonly check?: ((value: string) => unknown) | undefined;
  /** Writes the value, and resolves with what the device then holds. A row without it is read-only. */
  readonly write?: ((value: string) => Promise<string>) | undefined;
  /** Reads the value again, for an Undo after a write that failed. */
  readonly read: () => Promise<string>;
  /** What the user must agree to before this value is written, if anything. */
  readonly warning?: ((value: string) => string | undefined) | undefined;
}

export type RowState = "unread" | "read" | "changed" | "invalid" | "writing" | "written" | "failed";

/** One setting of a device: what the device holds, and what the user wants it to hold. */
export class SetupRow {
  readonly root = element("div", "signalbox-setup-row");
  readonly title: string;
  /** The row's state or value has changed. */
  readonly changed = new Emitter();
  readonly #options: RowOptions;
  readonly #inputs = element("fieldset", "signalbox-setup-control");
  readonly #mark = element("span", "signalbox-setup-mark");
  readonly #problem = element("div", "signalbox-problem");
  #held: string | undefined;
  /** A write has failed, perhaps halfway, so the device may no longer hold what was read. */
  #isInDoubt = false;
  #state: RowState = "unread";

  constructor(options: RowOptions) {
    const { label, title = label, description, control } = options;
    this.#options = options;
    this.title = title;
    const undo = button("undo", translate("setup.undo"), () => this.#undo(), { iconOnly: true });
    control.root.find(INPUTS).addBack(INPUTS).first().attr({ "aria-label": title });
    control.root.on("input change", () => this.#noteEdit());
    this.root.append(
      element("div", "signalbox-setup-label", label),
      this.#inputs.append(control.root),
      element("div", "signalbox-setup-state").append(this.#mark, undo.addClass("red-ui-button-small")),
      this.#problem,
      element("div", "signalbox-tip", description),
    );
    this.#enter("unread");
  }

  get state(): RowState {
    return this.#state;
  }

  /** What the form shows, or nothing before the device has been read. */
  get value(): string | undefined {
    return this.#held === undefined ? undefined : this.#options.control.get();
  }

  get isChanged(): boolean {
    return this.#isInDoubt || this.value !== this.#held;
  }

  get warning(): string | undefined {
    return this.#options.warning?.(this.#options.control.get());
  }

  /** Shows what was read from the device. An edit that has not been saved is kept. */
  show(value: string): void {
    const edited = this.isChanged ? this.value : undefined;
    this.#hold(value);
    this.edit(edited ?? value);
  }

  /** Changes the value as the user would. */
  edit(value: string): void {
    this.#options.control.set(value);
    this.#noteEdit();
  }

  /** Says why the setting could not be read. */
  fail(error: unknown): void {
    this.#enter(this.#state, toError(error).message);
  }

  /** Writes the edit. After a failure the row keeps it, so that Save can try again. */
  async save(): Promise<void> {
    const { write, control } = this.#options;
    if (!write) return;
    this.#enter("writing");
    try {
      this.#hold(await write(control.get()));
      this.#enter("written");
    } catch (error) {
      this.#isInDoubt = true;
      this.#enter("failed", toError(error).message);
      throw error;
    }
  }

  /** Marks an edit that a Save did not get to. */
  skip(): void {
    this.#enter("failed");
  }

  #undo(): void {
    if (!this.#isInDoubt) {
      this.edit(this.#held ?? "");
      return;
    }
    this.#isInDoubt = false;
    this.#held = undefined;
    this.#options.control.set("");
    this.#enter("unread");
    this.#options.read().then(
      (value) => this.show(value),
      (error: unknown) => this.fail(error),
    );
  }

  /** The value is taken back from the control, which may tidy it. Otherwise the row would look edited. */
  #hold(value: string): void {
    this.#options.control.set(value);
    this.#held = this.#options.control.get();
    this.#isInDoubt = false;
  }

  #noteEdit(): void {
    if (this.#held === undefined) return;
    try {
      if (this.isChanged) this.#options.check?.(this.#options.control.get());
      this.#enter(this.isChanged ? "changed" : "read");
    } catch (error) {
      this.#enter("invalid", toError(error).message);
    }
  }

  #enter(state: RowState, problem = ""): void {
    this.#state = state;
    this.root.attr("data-state", state);
    this.#inputs.prop("disabled", !this.#options.write || state === "unread" || state === "writing");
    this.#mark.text(state === "read" || state === "unread" ? "" : translate(`setup.states.${state}`));
    this.#problem.text(problem);
    this.changed.emit();
  }
}
