import { ts } from 'ts-morph';
import { clausesOf, declarationsOf, isUnresolved, placeOf } from '../../analyse/declarations.js';
import { isOptional, isSymbol } from '../../analyse/properties.js';
import { isExternal, type Sources } from '../../analyse/sources.js';
import { reportUnresolved } from '../../analyse/unresolved.js';
import { quote } from '../../../core/errors/wording.js';
import type { Member, Part } from '../model.js';
import type { Addresses } from './addresses.js';

/** How a member list names a property of `part`. It is empty if it cannot. */
export function listingOf(
  { program, findings }: Sources,
  addresses: Addresses,
  part: Part,
  property: ts.Symbol,
): Member[] {
  const optional = isOptional(property);
  const name = ts.getNameOfDeclaration(declarationsOf(property)[0]);
  const place = name ?? placeOf(part.symbol);
  if (!isSymbol(property)) {
    if (property.name.endsWith('?') && !optional) {
      findings.error(place, `A member list would take ${quote(property.name)} for optional.`, 'Rename it.');
    }
    return [{ key: property.name, optional }];
  }
  if (!name || !ts.isComputedPropertyName(name)) {
    findings.error(
      place,
      `${part.name} gets a symbol member from a mapped type.`,
      'Declare it in an interface.',
    );
    return [];
  }
  const key = addresses.ofName(name.expression);
  if (key) return [{ key, optional }];
  if (!optional && isExternal(program, name.getSourceFile())) {
    findings.warn(
      name,
      `A composite will lack ${name.getText()}, because the package does not export that symbol.`,
      'If the package reads it, hand it the fragment and not the composite.',
    );
  }
  return [];
}

/** Refuses what has no name to route by. */
export function checkShape(sources: Sources, part: Part): void {
  const { checker, findings } = sources;
  const type = checker.getDeclaredTypeOfSymbol(part.symbol);
  const declarations = [
    ...declarationsOf(part.symbol).filter(ts.isInterfaceDeclaration),
    ...clausesOf(part.symbol).filter(ts.isTypeLiteralNode),
  ];
  const unknownKeys = declarations
    .flatMap(({ members }) => members.map(({ name }) => name))
    .flatMap((name) => (name && ts.isComputedPropertyName(name) ? name.expression : []))
    .filter((key) => isUnresolved(checker.getTypeAtLocation(key)));
  for (const key of unknownKeys) reportUnresolved(sources, key);
  if (unknownKeys.length > 0) return;

  const [nameless] = [
    ...type.getCallSignatures(),
    ...type.getConstructSignatures(),
    ...checker.getIndexInfosOfType(type),
  ];
  if (!nameless) return;
  findings.error(
    nameless.declaration ?? placeOf(part.symbol),
    `${part.name} has a call, construct or index signature, which cannot be routed.`,
    'Replace it with a named method.',
  );
}
