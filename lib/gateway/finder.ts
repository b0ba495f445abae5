import { SignalboxError } from "../core/errors";
import { Emitter, type Unsubscribe } from "../core/emitter";
import { Deadline } from "../core/timers";
import { isSameState, type HasLinkState, type LinkState } from "../link/link";
import { eventIdAt, idBytes, type NodeId } from "../openlcb/ids";
import type { LocalNode } from "../openlcb/node/local-node";
import type { Message } from "../openlcb/messages/message";
import { Mti, PRODUCER_ANSWERS } from "../openlcb/messages/mti";
import { IS_GATEWAY } from "./codec";

/** Nodes have 750 ms to answer. */
const ANSWER_MS = 1000;
const ASK_AGAIN_MS = 4000;
const IDS_SHOWN = 10;

/** Finds a gateway on the network and follows whether it is there. `up` means that it can take a message. */
export class GatewayFinder implements HasLinkState {
  readonly stateChanged = new Emitter<LinkState>();
  readonly #node: LocalNode;
  readonly #answersDue: Deadline;
  readonly #nextSearch: Deadline;
  /** The gateways that answered the present search, and whether each is joined to its LocoNet. */
  readonly #answers = new Map<NodeId, boolean>();
  readonly #subscriptions: Unsubscribe[] = [];
  #gateway: NodeId | undefined;
  #state: LinkState;

  /** With no `gateway`, takes the only one that answers. The choice is final: another gateway is another LocoNet. */
  constructor(node: LocalNode, gateway: NodeId | undefined) {
    this.#node = node;
    this.#gateway = gateway;
    this.#answersDue = new Deadline(node.timers, () => this.#conclude());
    this.#nextSearch = new Deadline(node.timers, () => this.#search());
    this.#state = { phase: "connecting", label: this.#label };
  }

  get gateway(): NodeId | undefined {
    return this.#gateway;
  }

  get state(): LinkState {
    return this.#state;
  }

  get #label(): string {
    return this.#gateway ? `LocoNet gateway ${this.#gateway}` : "a LocoNet gateway";
  }

  open(): void {
    const node = this.#node;
    this.#subscriptions.push(
      node.stateChanged.on(() => this.#followBus()),
      node.directory.changed.on(({ id, alias }) => {
        if (id === this.#gateway && alias === undefined && this.#state.phase === "up") this.#search();
      }),
      ...PRODUCER_ANSWERS.map((mti) => node.on(mti, (message) => this.#hear(message))),
    );
    this.#followBus();
  }

  /** The gateway stopped working, so it counts as down until it answers a search. */
  lose(error: SignalboxError): void {
    if (this.#state.phase === "closed") return;
    this.#setState({ phase: "down", label: this.#label, error });
    this.#nextSearch.set(ASK_AGAIN_MS);
  }

  close(): void {
    for (const unsubscribe of this.#subscriptions.splice(0)) unsubscribe();
    this.#stopSearching();
    this.#setState({ phase: "closed", label: this.#label });
  }

  #followBus(): void {
    const { state } = this.#node;
    this.#stopSearching();
    if (state.phase === "up") this.#search();
    else this.#setState(state.phase === "down" ? state : { phase: "connecting", label: this.#label });
  }

  #search(): void {
    this.#answers.clear();
    this.#answersDue.set(ANSWER_MS);
    this.#node.post(Mti.identifyProducer, idBytes(IS_GATEWAY));
  }

  #stopSearching(): void {
    this.#answersDue.stop();
    this.#nextSearch.stop();
  }

  #hear({ mti, data, source, sourceAlias }: Message): void {
    if (eventIdAt(data) !== IS_GATEWAY || this.#node.state.phase !== "up") return;
    const isJoined = mti !== Mti.producerInvalid;
    // We know only the sender's alias, so ask for its id. The next search will then recognise the gateway.
    if (source === undefined) this.#node.post(Mti.verifyNodeAddressed, undefined, sourceAlias);
    else if (source === this.#gateway) this.#found(isJoined);
    else if (this.#answersDue.pending) this.#answers.set(source, isJoined);
  }

  #found(isJoined: boolean): void {
    this.#stopSearching();
    if (isJoined) this.#setState({ phase: "up", label: this.#label });
    else this.#fail(`${this.#label} is not joined to its LocoNet`);
  }

  #conclude(): void {
    const [only, second] = this.#answers;
    const others = [...this.#answers.keys()].sort().slice(0, IDS_SHOWN).join(", ");
    if (this.#gateway) {
      this.#fail(`${this.#label} does not answer${others && `. These gateways do: ${others}`}`);
    } else if (only && !second) {
      this.#gateway = only[0];
      this.#found(only[1]);
    } else {
      this.#fail(
        only
          ? `There are several LocoNet gateways: choose one of ${others}`
          : "No LocoNet gateway answers on the LCC bus",
      );
    }
  }

  #fail(problem: string): void {
    this.lose(new SignalboxError("link-down", problem));
  }

  #setState(state: LinkState): void {
    if (isSameState(state, this.#state)) return;
    this.#state = state;
    this.stateChanged.emit(state);
  }
}
