import { HEADER } from '../../analyse/marker.js';
import { type Identifier, isExcerpt, type Model, type Named, sourceOf } from '../model.js';
import type { Target } from '../target.js';
import { Imports } from './imports.js';
import { stringLiteral, wrapped } from './literals.js';
import type { Speller } from './specifiers.js';
import { printStalenessChecks } from './staleness.js';
import { type Module, printDeclaration, printIdentifier, printRoles } from './statements.js';

const ON_HOISTING = `// Each identifier is a class to the compiler, and a function at run time. A function is
// hoisted, so a fragment can import it even while this module is waiting for that fragment to load.`;

const ON_WAITING =
  '/** Declares what may not have loaded yet when this module runs. It does so at the first start. */';

/** The text of each module to write, by path. */
export function printModules(
  model: Model,
  { out, identifiers: apart }: Target,
  spell: Speller,
): Map<string, string> {
  const main = moduleFor(model, out, apart, spell);
  const home = apart ? moduleFor(model, apart, undefined, spell) : main;
  const identifiers = model.identifiers.map((identifier) => [
    ...printIdentifier(identifier, home),
    ...(mustWait(identifier, model) ? [] : printDeclaration(identifier, home)),
  ]);
  // The other module may have to declare an excerpt, which is otherwise nobody's business.
  const exported = model.identifiers.flatMap(({ part, excerpts }) => [part, ...(apart ? excerpts : [])]);
  const blocks = [[ON_HOISTING], ...identifiers, [wrapped('export { ', exported.map(home.nameOf), ' };')]];
  const rest = [...printRegistrar(model, main), printStalenessChecks(model, main)];
  if (!apart) return new Map([[out, assemble(main, [...blocks, ...rest])]]);
  const reexport = `export * from ${stringLiteral(spell(out, apart))};`;
  return new Map([
    [apart, assemble(home, blocks)],
    [out, assemble(main, [[reexport], ...rest])],
  ]);
}

/** A stand-in for a generated module, in which each name leads back to the user's own interface. */
export function printStandIn(model: Model | undefined, file: string, spell?: Speller): string {
  if (!model || !spell) return `${HEADER}\nexport {};\n`;
  const { imports, nameOf } = moduleFor(model, file, undefined, spell);
  const aliases = model.identifiers.map(
    ({ part }) => `export import ${nameOf(part)} = ${imports.type(part.address)};`,
  );
  return [HEADER, ...imports.lines(), ...aliases].join('\n');
}

function printRegistrar(model: Model, module: Module): string[][] {
  const { imports, nameOf } = module;
  const exported: string[] = [];
  const roles = model.fragments.flatMap((fragment) => {
    const name = nameOf(fragment);
    const isTopLevel = fragment.address.path.length === 1;
    const type = imports.value(fragment.address, isTopLevel ? name : undefined);
    if (type === name) exported.push(name);
    return printRoles(fragment, type, module);
  });
  const waiting = model.identifiers.filter((identifier) => mustWait(identifier, model));
  const statements = [...waiting.flatMap((identifier) => printDeclaration(identifier, module)), ...roles];
  if (statements.length === 0) return [];

  // A class in a namespace cannot be re-exported without being read, so the registrar hands it over.
  const nested = model.fragments.filter((fragment) => !exported.includes(nameOf(fragment)));
  const added = nested.map(({ address }) => imports.value(address));
  const [flag, source, registry] = ['isDeclared', 'declarations', 'registry'].map((wish) =>
    imports.local(wish),
  );
  const body = [
    ...(added.length > 0 ? [wrapped(`${registry}.add(`, added, ');')] : []),
    `if (${flag}) return;`,
    `${flag} = true;`,
    ...statements,
  ];
  return [
    exported.length > 0 ? [wrapped('export { ', exported, ' };')] : [],
    [`let ${flag} = false;`],
    [
      ON_WAITING,
      `export const ${source}: object = ${imports.library('registrar')}((${added.length > 0 ? registry : ''}) => {`,
      body.join('\n').replace(/^/gm, '  '),
      '});',
    ],
  ];
}

/** Whether declaring it reads a symbol or a class from a module that may be half loaded. */
function mustWait({ part, members, excerpts, composite }: Identifier, { dependents }: Model): boolean {
  const pieces = [
    ...part.parts,
    ...excerpts,
    ...(composite?.prefer ?? []),
    ...(composite?.routes.keys() ?? []),
  ];
  return [
    ...pieces
      .map(sourceOf)
      .filter(({ handWritten }) => handWritten)
      .map(({ address }) => address),
    ...[...members, ...excerpts.flatMap((excerpt) => excerpt.members)].map(({ key }) => key),
  ].some((read) => typeof read !== 'string' && read.file !== undefined && dependents.has(read.file));
}

/** `apart` is the other module that holds the identifiers, if this one does not. */
function moduleFor({ names }: Model, file: string, apart: string | undefined, spell: Speller): Module {
  const imports = new Imports(file, spell, names.values());
  const nameOf = (item: Named): string => names.get(item) as string;
  return {
    imports,
    nameOf,
    refer: (part) => {
      if (!isExcerpt(part) && part.handWritten) return imports.value(part.address);
      return apart ? imports.value({ file: apart, path: [nameOf(part)] }, nameOf(part)) : nameOf(part);
    },
  };
}

function assemble({ imports }: Module, blocks: readonly string[][]): string {
  const all = [[HEADER, '/* eslint-disable */'], imports.lines(), ...blocks].filter(
    ({ length }) => length > 0,
  );
  return `${all.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
