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
  let searchedFrom: string | undefined;
  let isAsking = false;

  async function catchUp(): Promise<void> {
    for (;;) {
      const [asked, key, { found }] = [query(), wanted(), listing];
      if (!found || key !== searched) {
        listing.isSearching = true;
        const next = await page.ask<Found>("search", asked);
        // A filter must not narrow what is on offer to filter by.
        const isSameDay = found && asked.from === searchedFrom;
        listing.found = isSameDay ? { ...next, choices: joined(found.choices, next.choices) } : next;
        searchedFrom = asked.from;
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
  const choices = {
    type: entries.map(({ type }) => type),
    train: entries.flatMap(({ train }) => train?.name ?? []),
    thing: entries.flatMap(({ thing }) => thing?.name ?? []),
  };
  return {
    ...found,
    count,
    total: found.total + wanted.length,
    entries: [...wanted.reverse(), ...found.entries].slice(0, query.limit),
    choices: joined(found.choices, choices),
  };
}

function joined(one: Found["choices"], other: Found["choices"]): Found["choices"] {
  const both = (key: keyof typeof one): string[] => [...new Set([...one[key], ...other[key]])];
  return { type: both("type"), train: both("train"), thing: both("thing") };
}
