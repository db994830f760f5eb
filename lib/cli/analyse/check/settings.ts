import { ts } from 'ts-morph';
import type { Class } from '../../../core/declare/classes.js';
import { declarationOf, familyOf } from '../../../core/declare/declaration.js';
import type { ServiceDefinition } from '../../../core/plan/model.js';
import { declarationsOf, decoratorsOn } from '../declarations.js';
import type { TypedClass } from './classes.js';
import { hostsIn } from './hosts.js';
import type { Use } from './fragments.js';
import type { Reading, TypedComposite } from './reading.js';
import { faultsIn } from './values.js';

/** Reports settings that are not what a fragment of the composite takes them for. Returns whether they fit. */
export function checkSettings(reading: Reading, composite: TypedComposite, uses: readonly Use[]): boolean {
  const { checker, findings } = reading;
  let fit = true;
  for (const { fragment, description, settings: wanted } of hostsIn(reading, composite)) {
    if (!wanted) continue;
    const owner = ownerOfSettings(composite.service);
    const typed = owner && reading.typesOf(owner);
    const node = typed && settingsOn(checker, typed);
    const given = {
      path: 'settings',
      value: composite.composition.settings,
      written: node && checker.getTypeAtLocation(node),
    };
    const choices = new Map(uses.flatMap((use) => (use.fragment === fragment ? [...use.choices] : [])));
    const skip = (path: string, reason: string): void => {
      reading.skip(`${path} in ${composite.name}`, reason);
    };
    const faults = faultsIn({ checker, choices, skip }, given, wanted);
    if (faults.length === 0) continue;
    fit = false;
    findings.error(
      owner === composite.service.type && node ? node : composite.place,
      `${description} injects Host<${checker.typeToString(wanted)}>, but in ${composite.name}, ${faults.join('; ')}.`,
      `Give ${composite.name} settings that fit, or correct the type of the Host.`,
    );
  }
  return fit;
}

/** The composite that has given the settings, which may be a nested one. */
export function ownerOfSettings({ type, composition }: ServiceDefinition): Class | undefined {
  const settings = composition?.settings;
  if (settings === undefined) return undefined;
  return [...familyOf(type)].find((part) => declarationOf(part).composite?.settings === settings);
}

/** The expression for `settings`, if it is written in the composite's own decorator. */
export function settingsOn(checker: ts.TypeChecker, { symbol }: TypedClass): ts.Node | undefined {
  const option = declarationsOf(symbol)
    .filter(ts.isClassDeclaration)
    .flatMap((node) => decoratorsOn(checker, node, 'CompositeService'))
    .flatMap((call) => call.arguments.filter(ts.isObjectLiteralExpression))
    .flatMap(({ properties }) => properties)
    .find(({ name }) => name?.getText() === 'settings');
  return option && ts.isPropertyAssignment(option) ? option.initializer : option?.name;
}
