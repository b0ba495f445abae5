import { get, post, upload } from "../../common/editor/requests";
import { MAX_ASKED } from "../form";

/** The requests about one board. */
export class Board {
  readonly connection: string;
  readonly id: string;
  /** Aborts when the form closes. */
  readonly closed: AbortSignal;

  constructor(connection: string, id: string, closed: AbortSignal) {
    this.connection = connection;
    this.id = id;
    this.closed = closed;
  }

  get<T>(path: string, query: object = {}): Promise<T> {
    return get(`board/${path}`, { ...this.#address, ...query }, this.closed);
  }

  post<T>(path: string, body: object = {}): Promise<T> {
    return post(`board/${path}?${$.param(this.#address)}`, body);
  }

  upload<T>(path: string, file: File): Promise<T> {
    return upload(`board/${path}`, file, this.#address);
  }

  get #address(): object {
    return { connection: this.connection, node: this.id };
  }
}

/** Cuts a list into pieces that one request may ask for. */
export function* inRequests<T>(items: readonly T[]): Generator<T[], void, undefined> {
  for (let start = 0; start < items.length; start += MAX_ASKED) yield items.slice(start, start + MAX_ASKED);
}
