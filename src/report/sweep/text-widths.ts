interface TextItem {
  fontSize?: number;
  fontWeight?: string | number;
}

/** Widths in Helvetica, in ems, rounded up. Any other character is taken to be square. */
const WIDTHS: [RegExp, number][] = [
  [/[ !',./:;I[\\\]fijlt|]/, 0.28],
  [/["()\-r{}]/, 0.36],
  [/[%@MWm]/, 0.95],
  [/[&A-Zw]/, 0.74],
  [/[ -~−]/, 0.57],
];

/**
 * Runs `draw` with better guesses of how wide text is. Without a canvas Vega allows 0.8 em for every character, which
 * cuts labels short and leaves wide blanks in an SVG file.
 */
export async function withTextWidths<T>(draw: () => Promise<T>): Promise<T> {
  const { textMetrics } = (await import('vega')) as unknown as { textMetrics: { width: typeof widthOf } };
  const before = textMetrics.width;
  textMetrics.width = widthOf;
  try {
    return await draw();
  } finally {
    if (before !== widthOf) textMetrics.width = before;
  }
}

function widthOf({ fontSize = 11, fontWeight }: TextItem, text: unknown): number {
  const ems = [...String(text ?? '')].reduce(
    (sum, letter) => sum + (WIDTHS.find(([letters]) => letters.test(letter))?.[1] ?? 1),
    0,
  );
  return ems * fontSize * (fontWeight === 'bold' ? 1.1 : 1);
}
