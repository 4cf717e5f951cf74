/** Kept equal to package.json's by a test, since a run cannot read files. */
export const VERSION = '0.3.0';
