import { shallowReactive, watch } from "vue";

export interface Answer<T> {
  value?: T | undefined;
  problem?: string | undefined;
}

/** Asks now, and again whenever `key` changes. One request runs at a time, however fast the changes come. */
export function useAnswer<T>(key: () => string, ask: () => Promise<T>): Answer<T> {
  const answer = shallowReactive<Answer<T>>({});
  let isAsking = false;
  async function refresh(): Promise<void> {
    if (isAsking) return;
    isAsking = true;
    const asked = key();
    try {
      Object.assign(answer, { value: await ask(), problem: undefined });
    } catch (error) {
      Object.assign(answer, { value: undefined, problem: (error as Error).message });
    }
    isAsking = false;
    if (key() !== asked) await refresh();
  }
  watch(key, refresh, { immediate: true });
  return answer;
}
