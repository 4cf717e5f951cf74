/** Without what is false, empty or missing, so that a list can say `isWanted && item`. */
export function compact<T>(items: readonly (T | false | 0 | '' | null | undefined)[]): T[] {
  return items.filter(Boolean) as T[];
}
