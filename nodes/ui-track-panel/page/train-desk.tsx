import { ref, shallowRef, type VNode } from "vue";
import { typedIn } from "../../common/widget/page/controls";
import { OnceButton } from "../../common/widget/page/once-button";
import { dismissQuestion, orderButton, TRAIN_STATES, whereIs } from "../../common/widget/page/train-orders";
import type { ShownThing } from "../feed";
import type { Facing, PanelTrain } from "../trains";
import type { Things } from "./things";

/** Gives the node's answer, or nothing if it has refused. */
export type Send = (name: string, payload: unknown) => Promise<unknown>;

/** The dispatcher's half of the desk: the chosen train, and what is offered for it or for a block. */
export class TrainDesk {
  /** The id of the train that was last tapped. */
  readonly chosen = ref<string>();
  /** The next tap on a block sends the chosen train there. */
  readonly isSending = ref(false);
  /** The train that is said to stand in the chosen block, while it is still to be said which way it faces. */
  readonly #placing = shallowRef<{ readonly id: string; readonly block: string; readonly facings: Facing[] }>();
  readonly #things: () => Things;
  readonly #send: Send | undefined;

  /** @param send is left out on a view-only panel. */
  constructor(things: () => Things, send: Send | undefined) {
    this.#things = things;
    this.#send = send;
  }

  get train(): PanelTrain | undefined {
    const train = this.#things().get(this.chosen.value)?.train;
    return train?.at === undefined ? undefined : train;
  }

  get report(): { title: string; detail: string } | undefined {
    if (!this.train) return undefined;
    const { name, state, facing, why } = this.train;
    const detail = [whereIs(this.train), facing && `It faces ${facing}`, why].filter(Boolean).join(". ");
    return { title: `${name}: ${TRAIN_STATES[state]}`, detail };
  }

  /** What the user is to do next. */
  get prompt(): string | undefined {
    const placed = this.#things().nameOf(this.#placing.value?.id);
    if (placed) return `Which way does the front of ${placed} point?`;
    return this.isSending.value && this.train ? `Tap a block to send ${this.train.name} there.` : undefined;
  }

  choose(id: string | undefined, { isSending = true } = {}): void {
    this.chosen.value = id;
    this.isSending.value = id !== undefined && isSending && this.#send !== undefined;
    this.#placing.value = undefined;
  }

  /** Sends the chosen train to the block, if it is waiting for one. */
  takesTapOn(block: string | undefined): boolean {
    const { train } = this;
    if (!train || !this.isSending.value || block === undefined || block === train.at) return false;
    this.isSending.value = false;
    void this.#send?.("send", { id: train.id, block });
    return true;
  }

  offers(thing: ShownThing | undefined): VNode[] {
    const [send, train, placing] = [this.#send, this.train, this.#placing.value];
    if (!send) return [];
    if (train) {
      const give = (order: string): Promise<unknown> => {
        this.isSending.value = false;
        return send("order", { id: train.id, order });
      };
      return train.orders.map((order) => orderButton(train, order, () => give(order)));
    }
    if (!thing?.isBlock) return [];
    const { id: block, name, held } = thing;
    const trains = this.#things().trains;
    const here = trains.filter(({ at }) => at === block);
    const place = async (id: string, facing: string): Promise<void> => {
      if (await send("place", { id, block, facing })) this.choose(id, { isSending: false });
    };
    const facings = placing?.block === block ? placing.facings.map((facing) => ({ ...facing, id: placing.id })) : [];
    return [
      ...here.map((one) => (
        <OnceButton key={one.id} text={`Send ${one.name}`} icon="train" action={() => this.choose(one.id)} />
      )),
      ...(held
        ? [
            <OnceButton
              key={`dismiss ${block}`}
              text="Dismiss hold"
              question={dismissQuestion(name)}
              action={() => send("dismiss", block)}
            />,
          ]
        : []),
      ...(thing.value !== false && this.#things().roster.length > 0 ? [this.#trainChooser(block, send)] : []),
      ...facings.map(({ id, towards, words, arrow }) => (
        <OnceButton
          key={`facing ${towards}`}
          text={`Facing ${words}`}
          icon={`arrow-${arrow}-bold`}
          look="primary"
          action={() => place(id, towards)}
        />
      )),
    ];
  }

  #trainChooser(block: string, send: Send): VNode {
    const choose = async (id: string): Promise<void> => {
      this.#placing.value = id === "" ? undefined : { id, block, facings: [] };
      const facings = (await send("facings", block)) as Facing[] | undefined;
      if (this.#placing.value?.id === id) this.#placing.value = facings && { id, block, facings };
    };
    return (
      <select
        key="chooser"
        aria-label="The train that stands here"
        value={this.#placing.value?.id ?? ""}
        onChange={(event) => void choose(typedIn(event))}
      >
        <option value="">Say which train stands here</option>
        {this.#things().roster.map(({ id, name, block: where }) => (
          <option value={id}>{where ? `${name} (now in ${where})` : name}</option>
        ))}
      </select>
    );
  }
}
