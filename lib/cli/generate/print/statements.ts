import type { CompositeOptions, Fragment, Identifier, Member, Named, Piece } from '../model.js';
import type { Imports } from './imports.js';
import { objectLiteral, propertiesOf, stringLiteral, wrapped } from './literals.js';

/** What a statement needs to know of the module that it goes into. */
export interface Module {
  readonly imports: Imports;
  readonly nameOf: (item: Named) => string;
  /** An expression for the identifier of a contract or composite. */
  readonly refer: (piece: Piece) => string;
}

/** The type and the value that are exported under an interface's name. */
export function printIdentifier(identifier: Identifier, { imports, nameOf }: Module): string[] {
  const { part, typeParameters, members, excerpts, hasUnlisted } = identifier;
  const name = nameOf(part);
  const bare = angled(typeParameters.map((parameter) => parameter.name));
  const bounded = angled(
    typeParameters.map(({ name, bounds }) =>
      [name, ...bounds].map((piece) => (typeof piece === 'string' ? piece : imports.type(piece))).join(''),
    ),
  );
  let body = '{}';
  if (hasUnlisted && isContract(identifier)) {
    // This is how the class that `Compose` returns tells the compiler what a fragment may leave out.
    const all = `keyof typeof ${name}.prototype`;
    const listed = members.map(({ key }) =>
      typeof key === 'string' ? keyTypeOf(key) : `typeof ${imports.type(key)}`,
    );
    const rest = listed.length > 0 ? `${imports.global(['Exclude'])}<${all}, ${listed.join(' | ')}>` : all;
    body = `{\n  static readonly '~inherited': ${rest};\n}`;
  }
  // A doc comment, because only that is kept in a declaration file.
  const excuse = typeParameters.some(({ isHidden }) => isHidden)
    ? ['/** @ts-ignore The bounds of these type parameters are not exported. */']
    : [];
  // The function comes first, or the compiler would not hoist its export in CommonJS. The class is
  // not abstract, because Babel refuses an abstract one beside a function.
  return [
    ...excerpts.flatMap((excerpt) => {
      const fields = excerpt.members.map(
        ({ key, optional }) =>
          `[${typeof key === 'string' ? stringLiteral(key) : imports.type(key)}]${optional ? '?' : ''}: unknown`,
      );
      return [
        `function ${nameOf(excerpt)}(): void {}`,
        `declare class ${nameOf(excerpt)} { ${fields.join('; ')} }`,
      ];
    }),
    `function ${name}(): void {}`,
    ...excuse,
    `declare class ${name}${bounded} ${body}`,
    ...excuse,
    `interface ${name}${bounded} extends ${imports.type(part.address)}${bare} {}`,
  ];
}

/** What `extends Compose(...)`, `@Contract` and `@CompositeService` would do to a class. */
export function printDeclaration(identifier: Identifier, module: Module): string[] {
  const { part, members, excerpts, finders, composite } = identifier;
  const { imports, refer } = module;
  const name = refer(part);
  const statements = excerpts.flatMap((excerpt) => [
    printContract(refer(excerpt), excerpt.members, imports),
    // The runtime reads this in `fragmentIdOf`.
    `${imports.global(['Reflect'])}.set(${refer(excerpt)}, ${imports.global(['Symbol'])}.for('inversify-composite.excerptOf'), ${refer(excerpt.source)});`,
  ]);
  const pieces = [...part.parts, ...excerpts];
  if (pieces.length > 0) {
    const open = `${imports.global(['Object'])}.setPrototypeOf(${name}.prototype, ${imports.library('Compose')}(`;
    statements.push(wrapped(open, pieces.map(refer), ').prototype);'));
  }
  if (isContract(identifier)) statements.push(printContract(name, members, imports));
  if (finders.length > 0) {
    // The runtime reads this in `findersOf`.
    const key = `${imports.global(['Symbol'])}.for('inversify-composite.finders')`;
    statements.push(
      wrapped(`${imports.global(['Reflect'])}.set(${name}, ${key}, [`, finders.map(stringLiteral), ']);'),
    );
  }
  if (composite) {
    statements.push(`${imports.library('CompositeService')}(${printOptions(composite, module)})(${name});`);
  }
  return statements;
}

/** What `@Fragment` would do to the class that `type` refers to. */
export function printRoles({ roles }: Fragment, type: string, { imports, refer }: Module): string[] {
  return roles.map(({ contract, options }) => {
    const rest = options.size > 0 ? `, ${objectLiteral(propertiesOf(options))}` : '';
    return `${imports.library('Fragment')}(${refer(contract)}${rest})(${type});`;
  });
}

function printContract(name: string, members: readonly Member[], imports: Imports): string {
  const list = members.map((member) => printMember(member, imports));
  return wrapped(`${imports.library('Contract')}(`, list, `)(${name});`);
}

function printMember({ key, optional }: Member, imports: Imports): string {
  return typeof key === 'string' ? stringLiteral(optional ? `${key}?` : key) : imports.value(key);
}

function printOptions({ data, prefer, routes }: CompositeOptions, { imports, refer }: Module): string {
  const choices = [...routes].map(
    ([part, name]) => `${imports.library('route')}(${refer(part)}, ${stringLiteral(name)})`,
  );
  const properties = propertiesOf(data);
  if (prefer.length > 0) properties.push(`prefer: [${prefer.map(refer).join(', ')}]`);
  if (choices.length > 0) properties.push(`routes: [${choices.join(', ')}]`);
  return properties.length > 0 ? objectLiteral(properties) : '';
}

function isContract({ composite, members }: Identifier): boolean {
  return !composite || members.length > 0;
}

/** `keyof` gives a number for a member written as one. */
function keyTypeOf(key: string): string {
  return /^\d+$/.test(key) ? `${stringLiteral(key)} | ${Number(key)}` : stringLiteral(key);
}

function angled(items: readonly string[]): string {
  return items.length > 0 ? `<${items.join(', ')}>` : '';
}
