import { ts } from 'ts-morph';
import { type Class, isObject } from '../../../core/declare/classes.js';
import { list } from '../../../core/errors/wording.js';
import { groupBy } from '../../../core/plan/groups.js';
import type { Composition } from '../../../core/plan/model.js';
import type { ServiceIndex } from '../../../core/plan/service-index.js';
import { declarationsOf } from '../declarations.js';
import type { TypedClass } from './classes.js';
import { memberTypeOf } from './hosts.js';
import { isOpenMapping } from './open-types.js';
import type { Reading, TypedComposite } from './reading.js';
import { ownerOfSettings, settingsOn } from './settings.js';
import { isPlain } from './values.js';

/** The fragments that would serve a composite under another configuration. A setting may be there for them. */
export function standbysOf(index: ServiceIndex, { links }: Composition): Class[] {
  return [...links.values()].flatMap(({ id }) => [
    ...index.exclusions(id).map(({ type }) => type),
    ...index.fallbacks(id).map(({ service }) => service.type),
  ]);
}

/** Warns of each setting that no fragment knows, which is how a misspelt optional one shows. */
export function checkUnknownSettings(
  reading: Reading,
  index: ServiceIndex,
  composites: readonly TypedComposite[],
): void {
  const { checker, findings } = reading;
  // Composites that share one object may each use a part of it.
  for (const [settings, sharers] of groupBy(composites, ({ composition }) => composition.settings)) {
    if (!isObject(settings)) continue;
    const fragments = sharers
      .flatMap(({ composition }) => [
        ...composition.hosted.map(({ type }) => type),
        ...standbysOf(index, composition),
      ])
      .map((type) => reading.typesIfAny(type));
    const known = fragments.flatMap((one) => (one ? settingsTypesOf(checker, one) : checker.getAnyType()));
    const unknown = unknownIn(checker, { path: 'settings', value: settings }, known, [settings]);

    const [first] = sharers as [TypedComposite];
    const composite = sharers.find(({ service }) => ownerOfSettings(service) === service.type) ?? first;
    for (const { path, keys } of unknown) {
      findings.warn(
        settingsOn(checker, composite) ?? composite.place,
        `No fragment of ${composite.name} knows ${path}, so it has no effect.`,
        keys.length > 0
          ? `Correct its name, or remove it. They know ${list(keys)}.`
          : 'Remove it, or add it to the Host<Settings> of the fragment that reads it.',
      );
    }
  }
}

/** It goes by types alone, since the plan has not read what a standby injects. */
function settingsTypesOf(checker: ts.TypeChecker, { symbol, instance }: TypedClass): ts.Type[] {
  const parameters = checker.getTypeOfSymbol(symbol).getConstructSignatures()[0]?.parameters ?? [];
  const members = instance.getProperties();
  // A `Host<unknown>` is mostly there for its service, but a fragment may also cast or parse the settings.
  const mayRead = (): boolean =>
    [symbol, ...members]
      .flatMap(declarationsOf)
      .some((node) => node.getSourceFile().isDeclarationFile || /\bsettings\b/.test(node.getText()));
  return [...parameters, ...members].flatMap((host) => {
    const isUntyped =
      checker.getTypeOfSymbol(host).flags & ts.TypeFlags.Any &&
      /host/i.test(host.valueDeclaration?.getText() ?? '');
    const type = isUntyped ? checker.getUnknownType() : memberTypeOf(checker, host, 'settings');
    return !type || (type.flags & ts.TypeFlags.Unknown && !mayRead()) ? [] : type;
  });
}

interface Unknown {
  readonly path: string;
  /** Those that are known beside it. */
  readonly keys: readonly string[];
}

/** The keys, at any depth, that none of `types` has. */
function unknownIn(
  checker: ts.TypeChecker,
  { path, value }: { readonly path: string; readonly value: unknown },
  types: readonly ts.Type[],
  within: readonly unknown[],
): Unknown[] {
  const shapes = types.flatMap((type) => shapesOf(checker, type));
  if (!isObject(value) || !isPlain(value) || shapes.some((shape) => takesAnyKey(checker, shape))) return [];
  return Object.entries(value).flatMap(([key, entry]) => {
    const inner = Array.isArray(value) ? `${path}[${key}]` : `${path}.${key}`;
    const wanted = shapes.flatMap((shape) => {
      const property = shape.getProperty(key);
      return property
        ? checker.getTypeOfSymbol(property)
        : checker.getIndexInfosOfType(shape).map(({ type }) => type);
    });
    if (wanted.length > 0) {
      return within.includes(entry)
        ? []
        : unknownIn(checker, { path: inner, value: entry }, wanted, [...within, entry]);
    }
    // A list may be wanted as an `Iterable`, which names no keys.
    if (Array.isArray(value)) return [];
    const keys = shapes
      .filter((shape) => !checker.isArrayLikeType(shape))
      .flatMap((shape) => shape.getProperties());
    return { path: inner, keys: [...new Set(keys.map(({ name }) => name))] };
  });
}

/** The parts of a type that an object can be. */
function shapesOf(checker: ts.TypeChecker, type: ts.Type): ts.Type[] {
  if (type.isUnionOrIntersection()) return type.types.flatMap((part) => shapesOf(checker, part));
  const bound = type.flags & ts.TypeFlags.TypeParameter ? type.getConstraint() : undefined;
  if (bound) return shapesOf(checker, bound);
  return type.flags & (ts.TypeFlags.Object | OPEN_ENDED) ? [type] : [];
}

const OPEN_ENDED =
  ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive | ts.TypeFlags.InstantiableNonPrimitive;

function takesAnyKey(checker: ts.TypeChecker, shape: ts.Type): boolean {
  const isEmpty = shape.getProperties().length + checker.getIndexInfosOfType(shape).length === 0;
  return (shape.flags & OPEN_ENDED) !== 0 || isEmpty || isOpenMapping(checker, shape);
}
