import { ts } from 'ts-morph';
import { declarationsOf, isUnresolved } from '../../analyse/declarations.js';
import { isOptional, isPrivate, isSymbol, propertyOf } from '../../analyse/properties.js';
import type { Sources } from '../../analyse/sources.js';
import { quote } from '../../errors/wording.js';
import type { Identifier, Member, Part } from '../model.js';
import type { Addresses } from './addresses.js';
import type { Implementation } from './implementations.js';

/**
 * Lists the members that go to the fragment of `part`: those that none of its parts has, and the
 * inherited ones that each of its fragments promises.
 */
export function membersOf(
  sources: Sources,
  addresses: Addresses,
  part: Part,
  implementations: readonly Implementation[],
): Pick<Identifier, 'members' | 'hasUnlisted'> {
  const { checker } = sources;
  const typeOf = ({ symbol }: { symbol: ts.Symbol }): ts.Type => checker.getDeclaredTypeOfSymbol(symbol);
  const inherited = new Set(part.parts.flatMap((base) => typeOf(base).getProperties().map(keyOf)));

  const isListed = (property: ts.Symbol): boolean => {
    const isWrittenIn = (fragment: Implementation): boolean => !!propertyOf(typeOf(fragment), property);
    if (isPrivate(property)) return false;
    if (implementations.length === 0) return !inherited.has(keyOf(property));
    // A member list cannot mark a symbol as optional, so one that no fragment has must stay out.
    if (isSymbol(property) && isOptional(property) && !implementations.some(isWrittenIn)) return false;
    return (
      !inherited.has(keyOf(property)) ||
      implementations.every((one) => !one.excerpt || (propertyOf(one.excerpt, property) && isWrittenIn(one)))
    );
  };

  checkShape(sources, part, typeOf(part));
  const properties = typeOf(part).getProperties();
  const members = properties
    .filter(isListed)
    .flatMap((property) => memberFor(sources, addresses, part, property));
  return { members, hasUnlisted: members.length < properties.length };
}

function memberFor({ findings }: Sources, addresses: Addresses, part: Part, property: ts.Symbol): Member[] {
  const optional = isOptional(property);
  const name = ts.getNameOfDeclaration(declarationsOf(property)[0]);
  const place = name ?? (declarationsOf(part.symbol)[0] as ts.Node);
  if (!isSymbol(property)) {
    if (property.name.endsWith('?') && !optional) {
      findings.error(place, `A member list would take ${quote(property.name)} for optional.`, 'Rename it.');
    }
    return [{ key: property.name, optional }];
  }
  if (name && ts.isComputedPropertyName(name)) {
    const key = addresses.ofName(name.expression);
    return key ? [{ key, optional }] : [];
  }
  findings.error(
    place,
    `${part.name} gets a symbol member from a mapped type.`,
    'Declare it in an interface.',
  );
  return [];
}

/** Refuses what has no name to route by. */
function checkShape({ checker, findings }: Sources, part: Part, type: ts.Type): void {
  const declarations = declarationsOf(part.symbol).filter(ts.isInterfaceDeclaration);
  const unknownKeys = declarations
    .flatMap(({ members }) => members.map(({ name }) => name))
    .flatMap((name) => (name && ts.isComputedPropertyName(name) ? name.expression : []))
    .filter((key) => isUnresolved(checker.getTypeAtLocation(key)));
  for (const key of unknownKeys) findings.unresolved(key);
  if (unknownKeys.length > 0) return;

  const [nameless] = [
    ...type.getCallSignatures(),
    ...type.getConstructSignatures(),
    ...checker.getIndexInfosOfType(type),
  ];
  if (!nameless) return;
  findings.error(
    nameless.declaration ?? (declarations[0] as ts.Node),
    `${part.name} has a call, construct or index signature, which cannot be routed.`,
    'Replace it with a named method.',
  );
}

function keyOf({ escapedName }: ts.Symbol): ts.__String {
  return escapedName;
}
