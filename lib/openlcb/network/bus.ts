import type { SignalboxError } from "../../core/errors";
import { Emitter, type Subscribable } from "../../core/emitter";
import { systemTimers, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { isSameState, type HasLinkState, type Link, type LinkState } from "../../link/link";
import { DIALECTS, type DialectName } from "../can/dialects";
import type { Directory, KnownNode } from "./directory";
import { discover } from "./discover";
import type { EventStates } from "../events/event-states";
import { FrameRelay, type FrameCounts } from "../can/frame-relay";
import { HubClients } from "./hub-clients";
import type { NodeId } from "../ids";
import { LocalNode, type NodeOptions } from "../node/local-node";
import type { Message } from "../messages/message";
import { Mti } from "../messages/mti";
import { LocalSegment, type FrameTraffic } from "./local-segment";
import { SilenceWatch } from "./silence-watch";
import type { Snip } from "../messages/snip";

export interface BusOptions {
  readonly nodeId: NodeId;
  readonly snip?: Partial<Snip>;
  /** The way to the layout: an adapter, or somebody else's hub. */
  readonly link?: Link | undefined;
  readonly dialect?: DialectName | undefined;
  /** Give it for a serial adapter, and frames are paced to what the port and the CAN bus can carry. */
  readonly baudRate?: number | undefined;
  /** A listener whose clients join the bus, with or without a `link`. */
  readonly hub?: Link | undefined;
  /**
   * Frames leave no faster than a CAN bus carries them, so that a stop never waits in a hub's buffer. Set it to false
   * only where no CAN bus lies behind the link.
   */
  readonly paced?: boolean | undefined;
  readonly timers?: Timers;
}

/** The connection to an LCC network. It owns the links, says whether they work, and has our node on them. */
export class OpenLcbBus implements HasLinkState {
  readonly segment: LocalSegment;
  readonly node: LocalNode;
  readonly #options: BusOptions;
  readonly #relay: FrameRelay;
  readonly #silence: SilenceWatch;
  readonly #clients: HubClients;
  readonly #stateChanged = new Emitter<LinkState>();
  #state: LinkState;
  #uplink: Channel | undefined;
  #discovery: Promise<KnownNode[]> | undefined;
  #rollCallDue = false;
  #closed = false;

  constructor(options: BusOptions) {
    const { nodeId, snip, link, hub, timers = systemTimers } = options;
    this.#options = options;
    this.#relay = new FrameRelay(timers);
    this.setPaced(options.paced ?? true);
    this.segment = new LocalSegment(timers, this.#relay);
    this.node = this.addNode({ id: nodeId, snip });
    this.#clients = new HubClients(this.node);
    this.#silence = new SilenceWatch(this.node, this.segment, () => {
      // Nobody heard our nodes while the link was dead, so they introduce themselves again.
      this.#start();
      this.#update();
    });
    this.segment.confirmSent = () => this.#silence.confirm();
    this.#state = this.#presentState();
    this.segment.setOutage(this.#outage());
    this.#relay.uplinkHeard.on((frames) => this.#silence.heard(frames));
    this.node.stateChanged.on(() => this.#publishState());
    this.node.initialized.on(() => {
      if (this.#rollCallDue) this.node.post(Mti.verifyNode);
      this.#rollCallDue = false;
    });
    link?.opened.on((channel) => this.#useUplink(channel));
    link?.stateChanged.on(() => this.#update());
    hub?.opened.on((channel) => this.#addClient(channel));
    hub?.stateChanged.on(() => this.#update());
  }

  get timers(): Timers {
    return this.segment.timers;
  }

  /** `up` once our node has its alias. A hub with no clients and no adapter is `listening`, and takes commands. */
  get state(): LinkState {
    return this.#state;
  }

  get stateChanged(): Subscribable<LinkState> {
    return this.#stateChanged;
  }

  /** Every whole message, heard or sent, whoever it is for. */
  get traffic(): Subscribable<Message> {
    return this.segment.traffic;
  }

  get frames(): Subscribable<FrameTraffic> {
    return this.segment.frames;
  }

  /** Trouble that belongs to no request, such as a duplicate node id. */
  get problem(): Subscribable<SignalboxError> {
    return this.segment.problem;
  }

  get directory(): Directory {
    return this.segment.directory;
  }

  get states(): EventStates {
    return this.segment.states;
  }

  get counts(): Readonly<FrameCounts> {
    return this.#relay.counts;
  }

  /** @internal Changes the option `paced`, for a simulator whose wire is slowed down while it runs. */
  setPaced(paced: boolean): void {
    this.#relay.queue.paced = paced;
  }

  open(): void {
    this.#options.link?.open();
    this.#options.hub?.open();
  }

  /** A further node of our own on the same links. */
  addNode(options: NodeOptions): LocalNode {
    return new LocalNode(this.segment, options);
  }

  /** The nodes that answer now, ours too, with the name and protocols of each one that gives them. */
  discover(): Promise<KnownNode[]> {
    return (this.#discovery ??= discover(this.node).finally(() => (this.#discovery = undefined)));
  }

  async close(): Promise<void> {
    const { link, hub } = this.#options;
    this.#closed = true;
    this.segment.close();
    await Promise.all([this.#relay.closeClients(), link?.close(), hub?.close()]);
  }

  #useUplink(channel: Channel): void {
    const { dialect = "gridconnect", baudRate } = this.#options;
    this.#uplink = channel;
    this.#relay.setUplink({ channel, dialect: DIALECTS[dialect], baudRate });
    this.#silence.watch(channel);
    channel.closed.on(() => {
      this.#uplink = undefined;
      this.states.clear();
      this.#update();
    });
    this.#start();
  }

  #addClient(channel: Channel): void {
    const isLate = this.#uplink !== undefined || this.#relay.clientCount > 0;
    this.#relay.addClient(channel, this.#clients.add(channel, isLate));
    if (isLate) return;
    // This is the first peer, so nobody has yet heard our nodes start or ask for states.
    this.#rollCallDue = true;
    this.segment.introduce();
  }

  #start(): void {
    this.#rollCallDue = true;
    this.segment.start();
  }

  #update(): void {
    if (this.#closed) return;
    const hubPhase = this.#options.hub?.state.phase;
    const anyoneToHear = this.#uplink !== undefined || hubPhase === "listening" || hubPhase === "up";
    this.segment.setOutage(this.#outage());
    if (anyoneToHear && !this.segment.isLive) this.#start();
    if (!anyoneToHear && this.segment.isLive) this.segment.stop();
  }

  #linkState(): LinkState {
    const { link, hub } = this.#options;
    return (link ?? hub)?.state ?? { phase: "connecting", label: "nothing" };
  }

  #outage(): LinkState | undefined {
    const state = this.#linkState();
    if (this.#silence.error) return { phase: "down", label: state.label, error: this.#silence.error };
    if (state.phase === "up" && this.#options.link && !this.#uplink) return { phase: "connecting", label: state.label };
    return state.phase === "up" || state.phase === "listening" ? undefined : state;
  }

  #presentState(): LinkState {
    const state = this.#linkState();
    if (this.#closed) return { phase: "closed", label: state.label };
    return this.#outage() ?? (this.node.isOnline ? state : { phase: "connecting", label: state.label });
  }

  #publishState(): void {
    const state = this.#presentState();
    if (isSameState(state, this.#state)) return;
    this.#state = state;
    this.#stateChanged.emit(state);
  }
}
