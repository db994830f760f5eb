import { ts } from 'ts-morph';
import type { Place } from '../../declare/class-metadata.js';
import type { Class } from '../../declare/classes.js';
import { declarationOf, familyOf } from '../../declare/declaration.js';
import { nameOf } from '../../errors/wording.js';
import type { ServiceDefinition } from '../../plan/model.js';
import { declarationsOf, decoratorsOn } from '../declarations.js';
import { describePlace } from '../findings.js';
import type { TypedClass } from './classes.js';
import type { Reading, TypedComposite } from './reading.js';
import { faultsIn } from './values.js';

/** Reports settings that are not what a fragment of the composite takes them for. */
export function checkSettings(reading: Reading, composite: TypedComposite): void {
  const { checker, findings } = reading;
  const { hosted, settings } = composite.composition;
  for (const { type, dependencies } of hosted) {
    for (const { token, place } of dependencies) {
      const fragment = token?.kind === 'host' ? reading.typesOf(type) : undefined;
      const wanted = fragment && settingsAt(checker, fragment, place);
      if (!wanted) continue;
      const owner = ownerOfSettings(composite.service);
      const typed = owner && reading.typesOf(owner);
      const node = typed && settingsOn(checker, typed);
      const written = node && checker.getTypeAtLocation(node);
      const faults = faultsIn(checker, { path: 'settings', value: settings, written }, wanted);
      if (faults.length === 0) continue;
      const host = `Host<${checker.typeToString(wanted)}>`;
      findings.error(
        owner === composite.service.type && node ? node : composite.place,
        `${nameOf(type)} (${describePlace(fragment.place)}) injects ${host}, but in ${composite.name}, ${faults.join('; ')}.`,
        `Give ${composite.name} settings that fit, or correct the type of the Host.`,
      );
    }
  }
}

/** The composite that has given the settings, which may be a nested one. */
export function ownerOfSettings({ type, composition }: ServiceDefinition): Class | undefined {
  const settings = composition?.settings;
  if (settings === undefined) return undefined;
  return [...familyOf(type)].find((part) => declarationOf(part).composite?.settings === settings);
}

/** The `Settings` of the `Host<Settings>` that a fragment injects at `place`. */
function settingsAt(
  checker: ts.TypeChecker,
  { symbol, instance }: TypedClass,
  place: Place,
): ts.Type | undefined {
  const injected =
    typeof place === 'number'
      ? checker.getTypeOfSymbol(symbol).getConstructSignatures()[0]?.parameters[place]
      : instance.getProperty(String(place));
  const settings = injected && checker.getTypeOfSymbol(injected).getNonNullableType().getProperty('settings');
  return settings && checker.getTypeOfSymbol(settings);
}

/** The expression for `settings`, if it is written in the composite's own decorator. */
function settingsOn(checker: ts.TypeChecker, { symbol }: TypedClass): ts.Node | undefined {
  const option = declarationsOf(symbol)
    .filter(ts.isClassDeclaration)
    .flatMap((node) => decoratorsOn(checker, node, 'CompositeService'))
    .flatMap((call) => call.arguments.filter(ts.isObjectLiteralExpression))
    .flatMap(({ properties }) => properties)
    .find(({ name }) => name?.getText() === 'settings');
  return option && ts.isPropertyAssignment(option) ? option.initializer : option?.name;
}
