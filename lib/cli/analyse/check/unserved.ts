import { ts } from 'ts-morph';
import { prototypeOf } from '../../../core/declare/classes.js';
import { isDerivable } from '../../../core/declare/patterns.js';
import { declarationsOf, isAbstract } from '../declarations.js';
import { isOptional, isSymbol, propertyOf } from '../properties.js';
import type { Reading, TypedComposite } from './reading.js';

/** Reports the members that the type of a composite has, and that the composite will not. */
export function checkUnserved(reading: Reading, composite: TypedComposite): void {
  const { checker, findings } = reading;
  for (const property of composite.instance.getProperties()) {
    if (isOptional(property) || isServed(reading, composite, property) || !isBare(checker, property)) {
      continue;
    }
    const name = checker.symbolToString(property);
    findings.error(
      ts.getNameOfDeclaration(declarationsOf(property)[0]) ?? composite.place,
      `Nothing implements ${name} in ${composite.name}: no contract lists it, and no pattern matches it.`,
      `List it in a contract that ${composite.name} composes, or give it a body. If the contract is generated, run generate.`,
    );
  }
}

function isServed(reading: Reading, { service, composition }: TypedComposite, property: ts.Symbol): boolean {
  if (isSymbol(property)) {
    // The checker cannot say which value a symbol has, but it sees to it that a contract lists its own.
    return [...composition.links.keys()].some((contract) => {
      const typed = reading.typesOf(contract);
      return !typed || propertyOf(typed.instance, property);
    });
  }
  const { name } = property;
  return (
    composition.members.has(name) ||
    name in prototypeOf(service.type) ||
    service.dependencies.some(({ place }) => place === name) ||
    (isDerivable(name) && composition.patterns.some(({ pattern }) => pattern.test(name)))
  );
}

/** Whether no code stands behind a member. An interface's data member may well be set by a constructor. */
function isBare(checker: ts.TypeChecker, property: ts.Symbol): boolean {
  const declarations = declarationsOf(property);
  if (!declarations.every((node) => isAbstract(node) || !isInClass(node))) return false;
  return declarations.some(isAbstract) || checker.getTypeOfSymbol(property).getCallSignatures().length > 0;
}

function isInClass(node: ts.Declaration): boolean {
  return ts.isParameter(node) || ts.isClassLike(node.parent);
}
