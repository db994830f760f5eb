import type { CompositeOptions, Fragment, Identifier, Member, Named, Part } from '../model.js';
import type { Imports } from './imports.js';
import { objectLiteral, propertiesOf, stringLiteral, wrapped } from './literals.js';

/** What a statement needs to know of the module that it goes into. */
export interface Module {
  readonly imports: Imports;
  readonly nameOf: (item: Named) => string;
  /** An expression for the identifier of a contract or composite. */
  readonly refer: (part: Part) => string;
}

/** The type and the value that are exported under an interface's name. */
export function printIdentifier(identifier: Identifier, { imports, nameOf }: Module): string[] {
  const { part, typeParameters, members, hasUnlisted } = identifier;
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
  // The function comes first, or the compiler would not hoist its export in CommonJS. The class is
  // not abstract, because Babel refuses an abstract one beside a function.
  return [
    `function ${name}(): void {}`,
    `declare class ${name}${bounded} ${body}`,
    `interface ${name}${bounded} extends ${imports.type(part.address)}${bare} {}`,
  ];
}

/** What `extends Compose(...)`, `@Contract` and `@CompositeService` would do to a class. */
export function printDeclaration(identifier: Identifier, module: Module): string[] {
  const { part, members, composite } = identifier;
  const { imports, refer } = module;
  const name = refer(part);
  const statements = [];
  if (part.parts.length > 0) {
    const open = `${imports.global(['Object'])}.setPrototypeOf(${name}.prototype, ${imports.library('Compose')}(`;
    statements.push(wrapped(open, part.parts.map(refer), ').prototype);'));
  }
  if (isContract(identifier)) {
    const list = members.map((member) => printMember(member, imports));
    statements.push(wrapped(`${imports.library('Contract')}(`, list, `)(${name});`));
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
