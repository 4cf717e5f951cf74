// Makes scenarios/protocols/elastic.js, which `cobeam init` hands out: the built-in's own source, as one plain module.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'acorn';
import { format, resolveConfig } from 'prettier';
import blankTypes from 'ts-blank-space';
import ts from 'typescript';

const root = fileURLToPath(new URL('..', import.meta.url));
const API = join(root, 'src/protocol.ts');
const CHART = join(root, 'src/schemes/elastic.ts');
const OUT = join(root, 'scenarios/protocols/elastic.js');
const IMPORT_HERE = '/* import */';

const imported = new Set();
/** By path, each after those that it imports. */
const parts = new Map();

function gather(path) {
  const text = readFileSync(path, 'utf8');
  const { statements } = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  let [plain, at] = ['', 0];
  for (const statement of statements) {
    const start = statement.getStart();
    const replace = (from, to, by) => ([plain, at] = [plain + text.slice(at, from) + by, to]);
    if (ts.isImportDeclaration(statement)) {
      follow(statement, path);
      replace(start, statement.end, path === CHART && at === 0 ? `${IMPORT_HERE}\n` : '');
    } else if (ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement)) {
      replace(statement.getStart(undefined, true), statement.end, typedefOf(statement));
    } else if (path !== CHART && statement.modifiers?.[0].kind === ts.SyntaxKind.ExportKeyword) {
      replace(start, statement.modifiers[0].end, '');
    }
  }
  const stripped = blankTypes(plain + text.slice(at), (node) => {
    throw new Error(`${path}: a ${ts.SyntaxKind[node.kind]} is more than a type, and cannot be stripped.`);
  });
  // A line that held only types would else become a blank one.
  parts.set(path, stripped.replace(/^ +;? *\n/gm, ''));
}

function follow({ importClause, moduleSpecifier }, path) {
  if (importClause.isTypeOnly) return;
  const from = resolve(dirname(path), moduleSpecifier.text.replace(/\.js$/, '.ts'));
  const names = importClause.namedBindings?.elements?.filter(({ isTypeOnly }) => !isTypeOnly);
  const isPart = from.startsWith(CHART.replace(/\.ts$/, ''));
  if (!names || names.some(({ propertyName }) => propertyName) || !(isPart || from === API))
    throw new Error(`${path}: import only from protocol.js and elastic's own files, and under the exported names.`);
  if (!isPart) for (const { name } of names) imported.add(name.text);
  else if (from !== CHART && !parts.has(from)) gather(from);
}

/** What a type's comments say is kept as JSDoc. */
function typedefOf(type) {
  const commentOf = ({ jsDoc }) => (jsDoc ? ts.getTextOfJSDocComment(jsDoc.at(-1).comment).replace(/\s+/g, ' ') : '');
  const members = type.members ?? [];
  if (![type, ...members].some(commentOf)) return '';
  const properties = members.map((member) => `@property ${member.name.getText()} ${commentOf(member)}`.trim());
  const lines = [commentOf(type), `@typedef ${type.name.text}`, ...properties].filter(Boolean);
  return `/**\n${lines.map((line) => ` * ${line}\n`).join('')} */\n`;
}

gather(CHART);
const chart = parts.get(CHART).replace(IMPORT_HERE, `import { ${[...imported].sort()} } from 'cobeam/protocol';`);
parts.delete(CHART);
const module = [chart, ...parts.values()].join('\n');
// Throws if two of the files declare the same name.
parse(module, { ecmaVersion: 'latest', sourceType: 'module' });
writeFileSync(OUT, await format(module, { ...(await resolveConfig(OUT)), parser: 'babel' }));
