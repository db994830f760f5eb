import { ts } from 'ts-morph';
import { isObject, type Members } from '../../../core/declare/classes.js';
import { isOptional, isPrivate, isSymbol } from '../properties.js';
import type { Choices } from './entities.js';
import { isFromLibrary, isOpen, isOpenMapping } from './open-types.js';

/** A value of the running program, and the type of the expression that made it, if that is known. */
interface Given {
  readonly path: string;
  readonly value: unknown;
  readonly written?: ts.Type | undefined;
}

/** What one fragment's settings are judged with. */
interface Judge {
  readonly checker: ts.TypeChecker;
  readonly choices: Choices;
  /** Notes a value of which it cannot be told whether it fits. */
  readonly skip: (path: string, reason: string) => void;
}

const ANYTHING = ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.TypeParameter;

/**
 * How a value falls short of a type. It takes both views: the checker has widened `'asc'` to `string`, and knows
 * nothing of settings that were passed around, while a value does not show what a function takes. No value is
 * quoted, since it may be a secret.
 */
export function faultsIn(
  judge: Judge,
  given: Given,
  wanted: ts.Type,
  within: readonly unknown[] = [],
): string[] {
  const { checker } = judge;
  const { path, value } = given;
  const written = given.written && !(given.written.flags & ANYTHING) ? given.written : undefined;
  if (wanted.flags & ANYTHING) {
    const bound = wanted.flags & ts.TypeFlags.TypeParameter ? wanted.getConstraint() : undefined;
    return bound ? faultsIn(judge, given, bound, within) : [];
  }
  if (within.includes(value) || (written && checker.isTypeAssignableTo(written, wanted))) return [];

  const misfit = (): string[] => [
    value === undefined ? `${path} is missing` : `${path} is not of the type ${checker.typeToString(wanted)}`,
  ];
  if (isWorkedOut(checker, wanted)) return workedOutFaults(judge, given, wanted, misfit);
  if (value === undefined) return admitsUndefined(wanted) ? [] : misfit();
  if (wanted.isUnionOrIntersection()) {
    // A brand exists in the type alone.
    const parts = wanted.types.filter((part) => wanted.isUnion() || isObject(value) || !isStructure(part));
    const faults = parts.map((part) => faultsIn(judge, given, part, within));
    if (wanted.isIntersection()) return parts.length > 0 ? faults.flat() : misfit();
    if (faults.some(({ length }) => length === 0)) return [];
    const [only, other] = faults.filter((_, index) => isStructure(parts[index] as ts.Type));
    return isObject(value) && only && !other ? only : misfit();
  }
  if (!isObject(value)) return isPrimitiveOf(checker, value, wanted) ? [] : misfit();
  if (!isStructure(wanted)) return wanted.flags & ts.TypeFlags.NonPrimitive ? [] : misfit();
  const mayFit = (): boolean => !written || isOpen(checker, wanted) || mayBeWidened(checker, written, wanted);
  if (wanted.getCallSignatures().length + wanted.getConstructSignatures().length > 0) {
    return typeof value === 'function' && mayFit() ? [] : misfit();
  }
  const isList = checker.isArrayType(wanted) || checker.isTupleType(wanted);
  if (isList && !Array.isArray(value)) return misfit();
  // What an instance such as a Map holds shows only in its type.
  if (!isPlain(value) && !mayFit()) return misfit();
  // A table or a schema has members in its type alone, so only its methods can be asked for.
  if (!isPlain(value) && isFromLibrary(wanted)) return hasMethodsOf(value, wanted) ? [] : misfit();

  return [...entriesOf(checker, value, wanted)].flatMap(([key, type]) => {
    const property = written?.getProperty(key);
    const entry = {
      path: Array.isArray(value) && key !== 'length' ? `${path}[${key}]` : `${path}.${key}`,
      value: value[key],
      written: property && checker.getTypeOfSymbol(property),
    };
    return faultsIn(judge, entry, type, [...within, value]);
  });
}

/** Whether it is worked out from a type parameter, as `keyof T` and `Partial<T>` are. */
function isWorkedOut(checker: ts.TypeChecker, type: ts.Type): boolean {
  if (type.flags & (ts.TypeFlags.TemplateLiteral | ts.TypeFlags.StringMapping)) {
    const { types, type: inner } = type as ts.TemplateLiteralType & ts.StringMappingType;
    return (type.flags & ts.TypeFlags.TemplateLiteral ? types : [inner]).some((one) => isOpen(checker, one));
  }
  return (type.flags & ts.TypeFlags.Instantiable) !== 0 || isOpenMapping(checker, type);
}

/** The checker cannot be asked to fill in a type parameter, but the keys of an entity can be looked up. */
function workedOutFaults(
  judge: Judge,
  { path, value }: Given,
  wanted: ts.Type,
  misfit: () => string[],
): string[] {
  const { checker, choices, skip } = judge;
  if (wanted.isIndexType()) {
    if (!['string', 'number', 'symbol'].includes(typeof value)) return misfit();
    const entity = choices.get(wanted.type);
    if (entity && typeof value !== 'symbol') {
      const isKey = !!entity.getProperty(String(value)) || checker.getIndexInfosOfType(entity).length > 0;
      return isKey || entity.flags & ANYTHING ? [] : [`${path} is no key of ${checker.typeToString(entity)}`];
    }
  } else if (value === undefined && isOpenMapping(checker, wanted)) return misfit();
  skip(path, `${checker.typeToString(wanted)} depends on a type parameter`);
  return [];
}

/** `settings` may be anything, so the checker has taken `() => 'asc'` for `() => string`, and `new Set()` for any set. */
function mayBeWidened(checker: ts.TypeChecker, written: ts.Type, wanted: ts.Type): boolean {
  const [[given], [call]] = [written.getCallSignatures(), wanted.getCallSignatures()];
  if (!given || !call) return checker.isTypeAssignableTo(wanted, written);
  const accepts = (_: ts.Symbol, index: number): boolean =>
    checker.isTypeAssignableTo(
      call.getTypeParameterAtPosition(index),
      given.getTypeParameterAtPosition(index),
    );
  const [result, needed] = [given.getReturnType(), call.getReturnType()];
  // Widening adds no `undefined`.
  const isWider =
    checker.isTypeAssignableTo(needed, result) && (admitsUndefined(needed) || !admitsUndefined(result));
  return given.parameters.length <= call.parameters.length && call.parameters.every(accepts) && isWider;
}

function hasMethodsOf(value: Members, wanted: ts.Type): boolean {
  return wanted
    .getProperties()
    .filter(
      (one) => one.flags & ts.SymbolFlags.Method && !isOptional(one) && !isSymbol(one) && !isPrivate(one),
    )
    .every(({ name }) => name in value);
}

/** The type that `wanted` asks of each key that `value` has or needs. */
function entriesOf(checker: ts.TypeChecker, value: Members, wanted: ts.Type): Map<string, ts.Type> {
  const rest =
    wanted.getStringIndexType() ?? (Array.isArray(value) ? wanted.getNumberIndexType() : undefined);
  const entries = new Map(rest ? Object.keys(value).map((key) => [key, rest]) : []);
  for (const property of wanted.getProperties()) {
    const { name } = property;
    const isBuiltIn = Array.isArray(value) && name !== 'length' && name in Array.prototype;
    if (isBuiltIn || isSymbol(property) || isPrivate(property)) continue;
    if (isOptional(property) && value[name] === undefined) entries.delete(name);
    else entries.set(name, checker.getTypeOfSymbol(property));
  }
  return entries;
}

function isPrimitiveOf(checker: ts.TypeChecker, value: unknown, wanted: ts.Type): boolean {
  // The member of an enum is its value at run time.
  if (wanted.isStringLiteral() || wanted.isNumberLiteral()) return wanted.value === value;
  const fits = (type: ts.Type): boolean => checker.isTypeAssignableTo(type, wanted);
  if (typeof value === 'string') return fits(checker.getStringLiteralType(value));
  if (typeof value === 'number') return fits(checker.getNumberLiteralType(value));
  if (typeof value === 'boolean') return fits(value ? checker.getTrueType() : checker.getFalseType());
  if (value === null) return fits(checker.getNullType());
  return (
    (wanted.flags & (typeof value === 'bigint' ? ts.TypeFlags.BigIntLike : ts.TypeFlags.ESSymbolLike)) !== 0
  );
}

/** Not asked of the checker, for which anything does unless `strictNullChecks` is on. */
function admitsUndefined(type: ts.Type): boolean {
  return type.isUnion() ? type.types.some(admitsUndefined) : (type.flags & ts.TypeFlags.VoidLike) !== 0;
}

function isStructure({ flags }: ts.Type): boolean {
  return (flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) !== 0;
}

export function isPlain(value: object): boolean {
  return Array.isArray(value) || [Object.prototype, null].includes(Reflect.getPrototypeOf(value));
}
