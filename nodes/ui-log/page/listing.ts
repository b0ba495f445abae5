import { shallowReactive, watch } from "vue";
import { matches, type LogFilter } from "../../../lib/log/entry";
import type { Found } from "../../../lib/log/search";
import type { Page } from "../../common/widget/page/define-page";
import type { LogState, News } from "../protocol";

export type Query = LogFilter & { readonly limit: number };

export interface Listing {
  found: Found | undefined;
  problem: string;
  isSearching: boolean;
}

/** Searches whenever the query changes, and in between adds what is new. One request runs at a time. */
export function useListing(page: Page<LogState>, query: () => Query): Listing {
  const listing = shallowReactive<Listing>({ found: undefined, problem: "", isSearching: false });
  const wanted = (): string => JSON.stringify([query(), page.state.run]);
  let searched: string | undefined;
  let isAsking = false;

  async function catchUp(): Promise<void> {
    for (;;) {
      const [asked, key, { found }] = [query(), wanted(), listing];
      if (!found || key !== searched) {
        listing.isSearching = true;
        listing.found = await page.ask<Found>("search", asked);
        searched = key;
      } else if (found.count < page.state.count) {
        const { count, entries } = await page.ask<News>("since", { ...asked, count: found.count });
        if (entries) listing.found = withNews(found, { count, entries }, asked);
        else searched = undefined;
      } else return;
      listing.isSearching = false;
    }
  }

  // The node gives its state every few seconds even if nothing happens, so a request that failed is made again.
  watch(
    () => [wanted(), page.state],
    async () => {
      if (isAsking) return;
      isAsking = true;
      listing.problem = await catchUp().then(
        () => "",
        (error: unknown) => (error as Error).message,
      );
      isAsking = listing.isSearching = false;
    },
    { immediate: true },
  );
  return listing;
}

function withNews(found: Found, { count, entries = [] }: News, query: Query): Found {
  const wanted = entries.filter((entry) => matches(entry, query));
  const and = (known: string[], names: (string | undefined)[]): string[] => [
    ...new Set([...known, ...names.filter((name) => name !== undefined)]),
  ];
  const { type, train, thing } = found.choices;
  return {
    ...found,
    count,
    total: found.total + wanted.length,
    entries: [...wanted.reverse(), ...found.entries].slice(0, query.limit),
    choices: {
      type: and(
        type,
        entries.map((entry) => entry.type),
      ),
      train: and(
        train,
        entries.map((entry) => entry.train?.name),
      ),
      thing: and(
        thing,
        entries.map((entry) => entry.thing?.name),
      ),
    },
  };
}
