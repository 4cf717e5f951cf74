import { stringify } from 'yaml';

const STARTS_A_FORMULA = /^\s*[=+\-@]/;

/** A varied value as one line of YAML, which `--set` reads back and a spreadsheet does not evaluate. */
export function cellOf(value: unknown): string {
  const yaml = stringify(value, {
    collectionStyle: 'flow',
    flowCollectionPadding: false,
    aliasDuplicateObjects: false,
    lineWidth: 0,
  }).trimEnd();
  if (/[\r\n]/.test(yaml)) return JSON.stringify(value);
  return typeof value === 'string' && STARTS_A_FORMULA.test(yaml) ? `'${value.replaceAll("'", "''")}'` : yaml;
}

/** Free text on one line, which a spreadsheet does not evaluate. */
export function inertText(text: string): string {
  const line = text.replace(/\s+/g, ' ');
  return STARTS_A_FORMULA.test(line) ? `'${line}` : line;
}
