import { show, SignalboxError, toError } from "../../core/errors";
import { Deadline } from "../../core/timers";
import { refusal, type Obstacle } from "../refusal";
import type { CommandOptions, Surroundings } from "../things/thing";
import { Route } from "./route";

const MAX_WAITING_ROUTES = 1000;
const RETRY_MS = 100;
/** A request stops holding up newer ones when the same thing has stood in its way this long. It may be waiting for them. */
export const HOLD_UP_MS = 60_000;

export interface RequestOptions extends CommandOptions {
  /** A route that is already set belongs to another train, so it is not free. */
  readonly onlyUnset?: boolean;
}

interface Request {
  /** The first of these that is free is set. */
  readonly ids: readonly string[];
  readonly options: RequestOptions;
  readonly giveUpAt: number;
  /** What was in its way when it was last tried, and since when. */
  blocked?: { readonly words: string; readonly since: number };
  resolve(route: Promise<Route>): void;
  reject(error: SignalboxError): void;
}

/** Grants requests for routes in the order that they came. One that must wait holds up only those that would delay it. */
export class RouteRequests {
  readonly #layout: Surroundings;
  readonly #retry: Deadline;
  readonly #waiting = new Set<Request>();

  constructor(layout: Surroundings) {
    this.#layout = layout;
    this.#retry = new Deadline(layout.timers, () => this.#serve());
  }

  /** Resolves with the route when it is set. */
  request(ids: readonly string[], options: RequestOptions): Promise<Route> {
    return new Promise((resolve, reject) => {
      const { wait = 0 } = options;
      if (wait > 0 && this.#waiting.size >= MAX_WAITING_ROUTES) {
        throw new SignalboxError("limit", `${MAX_WAITING_ROUTES} requests for routes are already waiting their turn`);
      }
      const giveUpAt = this.#layout.timers.now() + wait * 1000;
      this.#waiting.add({ ids, options, giveUpAt, resolve, reject });
      this.#serve();
    });
  }

  /** Fails the requests that wait for this route alone. */
  withdraw({ settings: { id }, name }: Route): void {
    const cancelled = new SignalboxError("cancelled", `${name} was cancelled while it waited its turn`);
    for (const request of this.#waiting)
      if (request.ids.every((wanted) => wanted === id)) this.#fail(request, cancelled);
  }

  close(): void {
    this.#retry.stop();
    for (const request of this.#waiting) this.#fail(request, new SignalboxError("closed", "The layout has stopped"));
  }

  #serve(): void {
    const older = new Set<Route>();
    for (const request of this.#waiting) {
      try {
        this.#try(request, older);
      } catch (error) {
        this.#fail(request, toError(error));
      }
    }
    if (this.#waiting.size === 0) this.#retry.stop();
    else if (!this.#retry.pending) this.#retry.set(RETRY_MS);
  }

  /**
   * Throws when the request has to fail.
   * @param older the routes that older requests wait for. If this one must wait too, it adds its own.
   */
  #try(request: Request, older: Set<Route>): void {
    const { ids, options } = request;
    options.check?.();
    const refused: [Route, Obstacle][] = [];
    for (const route of ids.flatMap((id) => this.#route(id, ids.length > 1) ?? [])) {
      const isTaken = options.onlyUnset === true && route.isClaimed;
      const obstacle = isTaken
        ? ({ reason: "locked", words: `${route.name} is already set` } as const)
        : (route.obstacle(request.blocked !== undefined) ?? turnOfAnother(route, older));
      if (obstacle) {
        refused.push([route, obstacle]);
        continue;
      }
      this.#waiting.delete(request);
      request.resolve(route.take(options).then(() => route));
      return;
    }
    const [first, second] = refused;
    if (!first) throw new SignalboxError("bad-input", "There is no route to choose from");
    const now = this.#layout.timers.now();
    const words = [...new Set(refused.map(([, obstacle]) => obstacle.words))].join("; ");
    if (now >= request.giveUpAt)
      throw refusal(second ? "No route is free" : `${first[0].name} was not set`, { reason: first[1].reason, words });
    if (request.blocked?.words !== words) request.blocked = { words, since: now };
    if (now - request.blocked.since < HOLD_UP_MS) for (const [route] of refused) older.add(route);
  }

  /** Among several, a route with wrong settings costs only itself. */
  #route(id: string, hasOthers: boolean): Route | undefined {
    const thing = this.#layout.thing(id);
    if (thing instanceof Route) return thing;
    if (hasOthers && (thing?.settings.kind ?? "route") === "route") return undefined;
    throw new SignalboxError("bad-input", `${show(thing?.name ?? id)} is not a route that can be set`);
  }

  #fail(request: Request, error: SignalboxError): void {
    this.#waiting.delete(request);
    request.reject(error);
  }
}

/** An older request that this route would delay. Asking again for a route that is set delays nobody. */
function turnOfAnother(route: Route, older: ReadonlySet<Route>): Obstacle | undefined {
  const rival = route.isClaimed ? undefined : [...older].find((other) => other !== route && route.wouldDelay(other));
  return rival && { reason: "locked", words: `${rival.name} was asked for first` };
}
