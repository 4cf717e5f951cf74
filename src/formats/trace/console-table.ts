// Tables that are aligned with blanks under a dash for each heading, as PowerShell prints them.

const RULE = /^ *-{2,}(?: +-+)+ *$/;
const GROUP = /^ *Destination: (\S+) *$/;
/** Windows PowerShell prints an error in place of a failed ping's row, and then where the error arose. */
const FAILURE = /^Test-Connection ?: /;

/** The text with such a table parted by tabs, which show its empty cells. Every line keeps its number. */
export function withTabs(text: string): string {
  if (!/^ *-{2,} +-/m.test(text)) return text;
  const lines = text.split('\n');
  const rules = lines.flatMap((line, at) => (at > 0 && RULE.test(line) ? [at] : []));
  // Long headings go on in a second line, with their units.
  const headOf = (rule: number): number =>
    rule > 1 && /^(?: *\(\S+\))+ *$/.test(lines[rule - 1]) ? rule - 2 : rule - 1;
  if (rules.length === 0 || /[,;|\t]|^\s*$/.test(lines[headOf(rules[0])])) return text;
  const ruleUnder = new Map(rules.map((rule) => [headOf(rule), rule]));
  const isGrouped = lines.some((line) => GROUP.test(line));

  let [spans, rule, group, isInError] = [[] as RegExpExecArray[], -1, '', false];
  const parted = lines.map((line, at) => {
    if (at <= rule) return '';
    if (ruleUnder.has(at)) {
      rule = ruleUnder.get(at)!;
      spans = [...lines[rule].matchAll(/-+/g)];
      const below = cellsOf(rule - at > 1 ? lines[at + 1] : '', spans);
      const names = cellsOf(line, spans).map((name, column) => `${name} ${below[column]}`.trim());
      return [...(isGrouped ? ['Destination'] : []), ...names].join('\t');
    }
    const destination = GROUP.exec(line)?.[1];
    group = destination ?? group;
    if (destination || /^PS \S.*>/.test(line)) return '';
    if (rule < 0 || /^\s*#/.test(line)) return line;
    if (FAILURE.test(line)) {
      isInError = true;
      return spans.map(() => '*').join('\t');
    }
    if (isInError) {
      isInError = !line.includes('FullyQualifiedErrorId');
      return '';
    }
    return line.trim() && [...(isGrouped ? [group] : []), ...cellsOf(line, spans)].join('\t');
  });
  return parted.join('\n');
}

/** A word belongs to the last heading that starts before the word ends. */
function cellsOf(line: string, spans: readonly RegExpExecArray[]): string[] {
  const words = [...line.matchAll(/\S+/g)];
  if (words.length === spans.length && !/\d [mun]?s\b/.test(line)) return words.map(([word]) => word);
  const cells = spans.map(() => '');
  for (const { 0: word, index } of words) {
    const column = Math.max(
      0,
      spans.findLastIndex((span) => span.index < index + word.length),
    );
    cells[column] = `${cells[column]} ${word}`.trim();
  }
  return cells;
}
