import { ts } from 'ts-morph';
import { clausesOf, declarationsOf, decoratorsOn, isImplements } from '../declarations.js';
import type { TypedClass } from './classes.js';
import { argumentsOf, isOpen, isReference } from './open-types.js';

/** What each type parameter of a fragment stands for in one composite. */
export type Choices = ReadonlyMap<ts.Type, ts.Type>;

/**
 * The type arguments that `type` gives to a generic contract: one list for each way in which it extends, composes
 * or implements it. An argument that a base has built from its own parameter, such as `T[]`, stays open.
 */
export function argumentsGiven(checker: ts.TypeChecker, type: ts.Type, contract: TypedClass): ts.Type[][] {
  const search = (from: ts.Type, choices: Choices, path: readonly ts.Symbol[]): ts.Type[][] => {
    if (from.isIntersection()) return from.types.flatMap((part) => search(part, choices, path));
    const symbol = from.getSymbol();
    if (!symbol || path.includes(symbol)) return [];
    const given = isReference(from) ? argumentsOf(checker, from).map((one) => choices.get(one) ?? one) : [];
    if (symbol === contract.symbol || symbol === contract.written) return [given];

    const declared = (isReference(from) ? from.target : from) as ts.InterfaceType;
    const inner = new Map(declared.typeParameters?.map((one, index) => [one, given[index] ?? one]));
    const implemented = clausesOf(symbol)
      .filter(isImplements)
      .map((clause) => checker.getTypeAtLocation(clause));
    const bases = [...(declared.getBaseTypes() ?? []), ...implemented];
    return bases.flatMap((base) => search(base, inner, [...path, symbol]));
  };
  return contract.instance.isClass() && contract.instance.typeParameters ? search(type, new Map(), []) : [];
}

/** The same for a fragment, which may also say it as `@Fragment(Find<User>)`. */
export function argumentsDeclared(
  checker: ts.TypeChecker,
  fragment: TypedClass,
  contract: TypedClass,
): ts.Type[][] {
  const decorated = declarationsOf(fragment.symbol)
    .filter(ts.isClassDeclaration)
    .flatMap((node) => decoratorsOn(checker, node, 'Fragment'))
    .flatMap((call) => call.arguments.slice(0, 1))
    .flatMap((argument) => checker.getTypeAtLocation(argument).getConstructSignatures())
    .map((construct) => construct.getReturnType())
    .filter((instance) => instance.getSymbol() === contract.symbol && !isOpen(checker, instance));
  return [...decorated, fragment.instance].flatMap((type) => argumentsGiven(checker, type, contract));
}

/** `T` is `User`, if the fragment implements `Find<T>` and the composite has `Find<User>`. */
export function choicesDeclared(
  checker: ts.TypeChecker,
  fragment: TypedClass,
  contract: TypedClass,
  entities: readonly ts.Type[],
): Choices {
  const choices = new Map<ts.Type, ts.Type>();
  for (const declared of argumentsGiven(checker, fragment.instance, contract)) {
    for (const [index, parameter] of declared.entries()) {
      const entity = entities[index];
      if (entity && !isOpen(checker, entity) && parameter.isTypeParameter()) choices.set(parameter, entity);
    }
  }
  return choices;
}
