import type { Request, Response } from "express";
import { SignalboxError } from "../../lib/core/errors";
import { runInBackground } from "../../lib/core/files/steps";
import { readCaptureFile } from "../../lib/capture/player";
import { isRecord, readChoice, readOnOff, readText } from "../../lib/core/values";
import { MAX_CAPTURE_BYTES } from "../../lib/capture/format";
import type { ImportedNames } from "../../lib/names/imported-names";
import type { FoundEventNames } from "../../lib/names/from-nodes";
import type { ImportedLayout } from "../../lib/jmri/import-layout";
import { importNamesInSteps, MAX_NAMES_FILE_BYTES } from "../../lib/names/import";
import { describeItem, type BusItem } from "../common/bus/item";
import { body, query, upload, whileAwaited } from "../common/read-request";
import { textFilter } from "../common/text-filter";
import { whenUp } from "../../lib/link/link";
import { MAX_THINGS_FILE_BYTES, readThingsFile } from "../../lib/layout/csv/read-file";
import type { ThingsFile } from "../../lib/layout/csv/columns";
import { readJmriUpload } from "../layout/jmri-upload";
import { Trials } from "../layout/trials";
import { listSettings } from "../openlcb-config/list-settings";
import type { Host } from "../common/host";
import { recordingsFolder } from "../common/bus/connection";
import { Connections, titleOf, type BrokenConnection, type OpenConnection } from "./connections";
import { Changes } from "./changes";
import { Layouts } from "./layouts";
import { Recordings, type RecordingFile } from "./recordings";
import { TrafficTap } from "./traffic-tap";
import type { ConnectionStatus, Feed, ItemList } from "./feed";
import type { BusView } from "./bus-view";

/** How long one Learn request waits: less than the usual timeout of a proxy. The editor then asks again. */
const LEARN_WAIT_MS = 20_000;
const MAX_LEARNERS = 16;
const ITEMS_OF_A_KIND = 120;

/** The endpoints under `signalbox/layout/`. */
export class SidebarEndpoints {
  readonly #host: Host;
  readonly #connections: Connections;
  readonly #layouts: Layouts;
  readonly #changes: Changes;
  readonly #tap: TrafficTap;
  readonly #recordings: Recordings;
  readonly #trials: Trials;
  #learners = 0;

  constructor(host: Host) {
    const folder = recordingsFolder(host.userFolder);
    this.#host = host;
    this.#connections = new Connections(host);
    this.#layouts = new Layouts(host.services, this.#connections);
    this.#changes = new Changes(host.timers);
    this.#connections.changed.on(() => this.#changes.forget());
    this.#tap = new TrafficTap(this.#connections, host.timers);
    this.#trials = new Trials(host, (connection) => this.#connections.get(connection).makeDriver());
    this.#recordings = new Recordings(folder, this.#connections, host.timers);
  }

  /** The sidebar polls this. Unlike pushed updates, each answer passes the login check, and none pile up for a slow browser. */
  feed(request: Request): Feed {
    const filter = query(request, "filter");
    const cursor = "cursor" in request.query ? query(request, "cursor") : undefined;
    for (const id of query(request, "keep").split(",")) this.#connections.keepOpen(id);
    return {
      connections: this.#connections.all().map((connection) => this.#status(connection, filter, cursor)),
      layouts: cursor === undefined ? [] : this.#layouts.statuses(this.#changes, cursor),
      cursor: this.#changes.cursor,
      traffic: this.#tap.read(Number(query(request, "since")) || 0, filter),
    };
  }

  /** Suggestions for a field. A connection that is not running has none, which is no fault. */
  items(request: Request): ItemList {
    const kinds = query(request, "kinds").split(",");
    const connection = this.#connections.running().find(({ id }) => id === query(request, "connection"));
    const items = connection?.view.items().filter(({ kind }) => kinds.includes(kind)) ?? [];
    return shortList(items, query(request, "filter"));
  }

  /** Answers with the next item of the wanted kinds that someone operates, or with nothing after a while. */
  async learn(request: Request, response: Response): Promise<{ thing?: BusItem | undefined }> {
    const { view } = this.#connections.get(query(request, "connection"));
    const [kinds, except] = [query(request, "kinds").split(","), query(request, "except")];
    // A pair of events always has another one to give.
    const isOther = ({ id, offId }: BusItem): boolean => id !== except || offId !== undefined;
    if (view.link.state.phase !== "listening") {
      await whenUp(view.link, this.#host.timers).catch(() => {
        const { state } = view.link;
        throw state.phase === "down" ? state.error : new SignalboxError("link-down", `${state.label} does not answer`);
      });
    }
    if (this.#learners >= MAX_LEARNERS) {
      throw new SignalboxError("limit", `Too many Learn buttons are waiting: the limit is ${MAX_LEARNERS}`);
    }
    this.#learners++;
    const stops: (() => void)[] = [];
    const item = await new Promise<BusItem | undefined>((resolve) => {
      const hear = (operated: BusItem): unknown =>
        kinds.includes(operated.kind) && isOther(operated) && resolve(operated);
      response.once("close", () => resolve(undefined));
      stops.push(
        this.#host.timers.after(LEARN_WAIT_MS, () => resolve(undefined)),
        view.link.stateChanged.on(() => resolve(undefined)),
        view.learn(hear, kinds),
        this.#layouts.operated.on((click) => click.view === view && hear(click.item)),
      );
    });
    for (const stop of stops) stop();
    this.#learners--;
    return { thing: item };
  }

  async preview(request: Request): Promise<void> {
    await this.#connections.preview(body(request).node);
  }

  async toggle(request: Request): Promise<void> {
    const { connection, kind, id } = body(request);
    await this.#layouts.toggle(this.#connections.get(connection).id, readText("kind", kind), readText("id", id));
  }

  async set(request: Request): Promise<void> {
    const { layout, thing, value } = body(request);
    await this.#layouts.set(readText("layout", layout), readText("thing", thing), value);
  }

  release(request: Request): void {
    const { layout, thing } = body(request);
    this.#layouts.release(readText("layout", layout), readText("thing", thing));
  }

  async endAlarm(request: Request): Promise<void> {
    const { layout, alarm, how } = body(request);
    const chosen = readChoice("how", how, ["act", "dismiss"]);
    await this.#layouts.endAlarm(readText("layout", layout), readText("alarm", alarm), chosen);
  }

  async try(request: Request): Promise<void> {
    const { connection, settings, payload } = body(request);
    await this.#connections.get(connection).view.try(isRecord(settings) ? settings : {}, payload);
  }

  async record(request: Request): Promise<void> {
    const { connection, on } = body(request);
    const id = readText("connection", connection);
    if (!readOnOff("recording", on)) return this.#recordings.stop(id);
    this.#checkWritable();
    await this.#recordings.start(id);
  }

  listRecordings(): Promise<RecordingFile[]> {
    return this.#recordings.list();
  }

  async downloadRecording(request: Request, response: Response): Promise<void> {
    const file = query(request, "file");
    const content = await readCaptureFile(this.#recordings.path(file));
    response.attachment(file).type("application/octet-stream").send(content);
  }

  async uploadRecording(request: Request): Promise<{ file: string }> {
    this.#checkWritable();
    return { file: await this.#recordings.add(query(request, "file"), await upload(request, MAX_CAPTURE_BYTES)) };
  }

  async importNames(request: Request): Promise<ImportedNames> {
    return runInBackground(importNamesInSteps(await upload(request, MAX_NAMES_FILE_BYTES)));
  }

  readEventNames(request: Request, response: Response): Promise<FoundEventNames> {
    const { view } = this.#connections.get(body(request).connection);
    if (!view.readEventNames) throw new SignalboxError("unsupported", "Only LCC nodes hold names");
    return view.readEventNames(whileAwaited(response));
  }

  readStationThings(request: Request, response: Response): Promise<object[]> {
    const view = this.viewOf(body(request).connection);
    if (!view.readThings) throw new SignalboxError("unsupported", "That connection cannot list its things");
    return view.readThings(whileAwaited(response));
  }

  listSettings(request: Request, response: Response): Promise<BusItem[]> {
    const { connection, target } = body(request);
    return listSettings(this.viewOf(connection).link, target, whileAwaited(response));
  }

  async readThingsFile(request: Request): Promise<ThingsFile> {
    return runInBackground(readThingsFile(await upload(request, MAX_THINGS_FILE_BYTES)));
  }

  readJmriFile(request: Request): Promise<ImportedLayout> {
    return readJmriUpload(request);
  }

  tryThing(request: Request): Promise<void> {
    return this.#trials.try(body(request));
  }

  readPositions(request: Request): Promise<object> {
    return this.#trials.positions(body(request));
  }

  /** The view of a connection that is deployed, or open as a preview. */
  viewOf(connection: unknown): BusView {
    return this.#connections.get(connection).view;
  }

  #checkWritable(): void {
    if (!this.#host.readOnly) return;
    throw new SignalboxError("refused", "No recording can be saved, because Node-RED's readOnly setting is on");
  }

  #status(connection: OpenConnection | BrokenConnection, filter: string, cursor?: string): ConnectionStatus {
    const common = { id: connection.id, name: titleOf(connection), recording: this.#recordings.status(connection.id) };
    if ("error" in connection) {
      return { ...common, bus: connection.bus, phase: "down", detail: connection.error.message, things: [], more: 0 };
    }
    const { view } = connection;
    const { state } = view.link;
    const detail = state.phase === "down" ? state.error.message : state.label;
    const counts = { messages: this.#tap.messages(connection.id), damaged: view.damaged };
    return {
      ...common,
      ...counts,
      bus: view.bus,
      phase: state.phase,
      replay: connection.replay?.position,
      detail,
      ...shortList(cursor === undefined ? view.items() : [], filter, common.name),
      changes: cursor === undefined ? undefined : this.#changes.read(view, cursor),
    };
  }
}

/** The items that pass the filter, up to a limit for each kind. */
function shortList(all: readonly BusItem[], filter: string, source = ""): ItemList {
  const passes = textFilter(filter);
  const counts = new Map<string, number>();
  const wanted = filter === "" ? all : all.filter((item) => passes(`${describeItem(item)} ${source}`));
  const items = wanted.filter(({ kind }) => {
    const count = counts.get(kind) ?? 0;
    counts.set(kind, count + 1);
    return count < ITEMS_OF_A_KIND;
  });
  return { things: items, more: wanted.length - items.length };
}
