import { ts } from 'ts-morph';
import type { Place } from '../../../core/declare/class-metadata.js';
import { isDerivable } from '../../../core/declare/patterns.js';
import { list, nameOf } from '../../../core/errors/wording.js';
import { describePlace } from '../findings.js';
import { isOptional, isPrivate, propertyOf } from '../properties.js';
import type { TypedClass } from './classes.js';
import { Fit } from './fit.js';
import { partsOf } from './open-types.js';
import type { Reading, TypedComposite } from './reading.js';

/** One `Host<Settings, Service>` that a fragment injects. */
interface InjectedHost {
  readonly fragment: TypedClass;
  /** The fragment's name and place. */
  readonly description: string;
  readonly settings: ts.Type | undefined;
  readonly service: ts.Type | undefined;
}

export function hostsIn(reading: Reading, { composition }: TypedComposite): InjectedHost[] {
  const { checker } = reading;
  return composition.hosted.flatMap(({ type, dependencies }) =>
    dependencies.flatMap(({ token, place }) => {
      const fragment = token?.kind === 'host' ? reading.typesOf(type) : undefined;
      const host = fragment && injectedAt(checker, fragment, place);
      if (!host) return [];
      return {
        fragment,
        description: `${nameOf(type)} (${describePlace(fragment.place)})`,
        settings: memberTypeOf(checker, host, 'settings'),
        service: memberTypeOf(checker, host, 'service'),
      };
    }),
  );
}

/** The type of `host.settings` or `host.service`. */
export function memberTypeOf(checker: ts.TypeChecker, host: ts.Symbol, name: string): ts.Type | undefined {
  const member = checker.getTypeOfSymbol(host).getNonNullableType().getProperty(name);
  return member && checker.getTypeOfSymbol(member);
}

function injectedAt(
  checker: ts.TypeChecker,
  { symbol, instance }: TypedClass,
  place: Place,
): ts.Symbol | undefined {
  return typeof place === 'number'
    ? checker.getTypeOfSymbol(symbol).getConstructSignatures()[0]?.parameters[place]
    : instance.getProperty(String(place));
}

/** Warns of each fragment that takes its composite for more than it is. It may never make the call that fails. */
export function checkHostServices(reading: Reading, composite: TypedComposite): void {
  const { checker, findings } = reading;
  for (const { fragment, description, service } of hostsIn(reading, composite)) {
    const wanted = service && (checker.getBaseConstraintOfType(service) ?? service);
    if (!wanted || checker.isTypeAssignableTo(composite.instance, wanted)) continue;
    const [faults] = partsOf(wanted)
      .filter(({ flags }) => flags & ts.TypeFlags.StructuredType)
      .map((one) => shortfallsOf(checker, composite, one, new Fit(checker, fragment.instance, true)))
      .sort((one, other) => one.length - other.length);
    if (!faults?.length) continue;
    findings.warn(
      composite.place,
      `${description} takes its host for ${checker.typeToString(service)}, but in ${composite.name}, ${list(faults)}.`,
      `Add a part to ${composite.name} that fits, or correct the type of the Host.`,
    );
  }
}

function shortfallsOf(
  checker: ts.TypeChecker,
  composite: TypedComposite,
  wanted: ts.Type,
  fit: Fit,
): string[] {
  const { members, patterns } = composite.composition;
  return wanted.getProperties().flatMap((member) => {
    if (isPrivate(member)) return [];
    const name = checker.symbolToString(member);
    const own = propertyOf(composite.instance, member);
    if (!own) {
      // A derived method is there, whether the composite declares it or not.
      const isDerived = isDerivable(member.name) && patterns.some(({ pattern }) => pattern.test(member.name));
      return isOptional(member) || isDerived || members.has(member.name) ? [] : `${name} is missing`;
    }
    const [has, needs] = [checker.getTypeOfSymbol(own), checker.getTypeOfSymbol(member)];
    return checker.isTypeAssignableTo(has, needs) || fit.holds(has, needs)
      ? []
      : `${name} is ${checker.typeToString(has)} and not ${checker.typeToString(needs)}`;
  });
}
