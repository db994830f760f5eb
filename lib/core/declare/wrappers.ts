import { baseOf, type Class } from './classes.js';
import { answerInstanceOf } from './contract.js';
import { declarationOf, declare } from './declaration.js';
import { extendedVariable } from './source-text.js';

/**
 * A class decorator may return a subclass, which then stands where the user's class did. This gives such a
 * wrapper what our decorators have said about the class inside. A base that `isListed` was not replaced.
 * Returns whether the declaration has changed.
 */
export function unwrap(type: Class, isListed: (base: Class) => boolean): boolean {
  const base = baseOf(type);
  if (
    !base ||
    declarationOf(type).wraps ||
    isListed(base) ||
    !extendsDeclared(base) ||
    !isWrapper(type, base)
  ) {
    return false;
  }
  unwrap(base, isListed);
  const [inner, outer] = [declarationOf(base), declare(type)];
  outer.wraps = inner.wraps ?? base;
  if (outer === inner) return false; // A Proxy of the class shares its declaration.
  outer.composite ??= inner.composite;
  outer.component ??= inner.component;
  if (inner.fragments) outer.fragments = [...(outer.fragments ?? []), ...inner.fragments];
  if (inner.marks) outer.marks = [...(outer.marks ?? []), ...inner.marks];
  if (inner.sources) outer.sources = [...(outer.sources ?? []), ...inner.sources];
  if (outer.composite) answerInstanceOf(type);
  return true;
}

/** A decorator has its class in a parameter. A subclass that a user wrote names its base, and itself. */
function isWrapper(type: Class, base: Class): boolean {
  if (type.prototype === base.prototype) return true;
  const variable = extendedVariable(type);
  // A bundler numbers namesakes.
  const isGeneric =
    variable !== undefined && ![variable, variable.replace(/\$?\d+$/, '')].includes(base.name);
  const isNameless = type.name === '' || type.name === base.name;
  return isDeclared(type) ? isGeneric && type.name === '' : isGeneric || isNameless;
}

function extendsDeclared(type: Class | undefined): boolean {
  return !!type && (isDeclared(type) || extendsDeclared(baseOf(type)));
}

function isDeclared(type: Class): boolean {
  const { composite, component, fragments, marks, sources } = declarationOf(type);
  return !!(composite || component || fragments || marks || sources);
}
