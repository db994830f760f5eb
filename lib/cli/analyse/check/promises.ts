import { types } from 'node:util';
import { ts } from 'ts-morph';
import type { Class } from '../../../core/declare/classes.js';
import { nameOf } from '../../../core/errors/wording.js';
import { mayPassBy } from '../../../core/plan/interception.js';
import type { Interception, ServiceDefinition } from '../../../core/plan/model.js';
import { declarationsOf } from '../declarations.js';
import { partsOf } from './open-types.js';
import type { Reading } from './reading.js';

/** A result of these types says nothing that a promise would make untrue. */
const NO_VALUE = ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.VoidLike | ts.TypeFlags.Never;

/** Warns of each method that is declared to give a value, and whose interceptor always gives a promise. */
export function checkPromises(reading: Reading, service: ServiceDefinition): void {
  const { checker, findings } = reading;
  const typed = service.interceptors.length > 0 && reading.typesIfAny(service.type);
  if (!typed) return;
  for (const property of typed.instance.getProperties()) {
    const results = resultsOf(checker, property);
    if (
      results.length === 0 ||
      results.some((result) => result.flags & NO_VALUE || mayBePromise(checker, result))
    ) {
      continue;
    }
    const interception = interceptionOf(service, property);
    const uses = interception?.interceptors.filter((use) => !passesBy(interception, use.type));
    const late = uses?.find(({ type }) => givesPromise(reading, type));
    if (!late) continue;
    const member = `${nameOf(service.type)}.${property.name}`;
    findings.warn(
      ts.getNameOfDeclaration(declarationsOf(property)[0]) ?? typed.place,
      `${member} is declared to return ${checker.typeToString(results[0] as ts.Type)}, but through ${nameOf(late.type)} its caller gets a promise, which is always truthy.`,
      'Make the method async. If it is a helper, make it #private, which no interceptor covers.',
    );
  }
}

function interceptionOf(
  { composition, interception, dependencies }: ServiceDefinition,
  property: ts.Symbol,
): Interception | undefined {
  const { name } = property;
  const [declaration] = declarationsOf(property);
  // A getter that gives a function, or an injected one, is no method.
  if (property.flags & ts.SymbolFlags.Accessor || dependencies.some(({ place }) => place === name)) {
    return undefined;
  }
  if (composition) {
    return composition.members.get(name) ?? composition.patterns.find(({ pattern }) => pattern.test(name));
  }
  const value = declaration && ts.isPropertyDeclaration(declaration) ? declaration.initializer : undefined;
  const isArrow = !!value && ts.isArrowFunction(value) && !name.startsWith('#');
  return interception?.methods.get(name) ?? (isArrow ? interception?.arrows : undefined);
}

/** An `async` interceptor of a class or the application does not run on a member that has to give a value. */
function passesBy(interception: Interception, interceptor: Class): boolean {
  const intercept: unknown = Reflect.get(interceptor.prototype, 'intercept');
  // One that is a field cannot be seen from here, and warns at run time if it has to.
  const mayBeAsync = intercept === undefined || types.isAsyncFunction(intercept);
  return mayBeAsync && mayPassBy(interception, interceptor);
}

function givesPromise(reading: Reading, interceptor: Class): boolean {
  const intercept = reading.typesIfAny(interceptor)?.instance.getProperty('intercept');
  const results = intercept ? resultsOf(reading.checker, intercept) : [];
  return results.length > 0 && results.flatMap(partsOf).every((result) => result.getProperty('then'));
}

function resultsOf(checker: ts.TypeChecker, method: ts.Symbol): ts.Type[] {
  return checker
    .getTypeOfSymbol(method)
    .getNonNullableType()
    .getCallSignatures()
    .map((call) => call.getReturnType());
}

/** A type parameter may stand for one. */
function mayBePromise(checker: ts.TypeChecker, type: ts.Type): boolean {
  return partsOf(type).some(
    (part) => part.flags & ts.TypeFlags.Instantiable || checker.getApparentType(part).getProperty('then'),
  );
}
