import type { ts } from 'ts-morph';
import type { Class } from '../../../core/declare/classes.js';
import { list, nameOf } from '../../../core/errors/wording.js';
import { fragmentsOf } from '../../../core/plan/links.js';
import type { Link, Member, ServiceDefinition } from '../../../core/plan/model.js';
import type { ServiceIndex } from '../../../core/plan/service-index.js';
import { declarationsOf, isGeneric } from '../declarations.js';
import { describePlace } from '../findings.js';
import { isSymbol, propertyOf } from '../properties.js';
import type { TypedClass } from './classes.js';
import { argumentsGiven, type Choices, choicesDeclared } from './entities.js';
import { Fit } from './fit.js';
import { computesFromThis } from './open-types.js';
import type { Reading, TypedComposite } from './reading.js';

/** A fragment whose members fit, as it serves one contract in one composite. */
export interface Use {
  readonly composite: TypedComposite;
  readonly contract: TypedClass | undefined;
  readonly link: Link;
  readonly service: ServiceDefinition;
  readonly fragment: TypedClass;
  /** The members that it answers, with the composite's types. */
  readonly promised: readonly ts.Symbol[];
  /** The contract's type arguments in the composite: `User` for `Compose(Find<User>)`. */
  readonly entities: readonly ts.Type[];
  readonly choices: Choices;
}

/** Reports each fragment that does not fit what the composite makes of its contract, and gives the others. */
export function checkFragments(reading: Reading, index: ServiceIndex, composite: TypedComposite): Use[] {
  const { checker } = reading;
  const uses: Use[] = [];
  for (const [type, link] of composite.composition.links) {
    // A library has made these two for each other, maybe in a function, where no types of theirs can be read.
    if (link.key?.service.implicit && link.key.service.kind === 'fragment') continue;
    const contract = reading.typesOf(type);
    const promised = promisedBy(checker, composite, type, contract);
    if (promised.length === 0) continue;
    const [entities = []] = contract ? argumentsGiven(checker, composite.instance, contract) : [];
    for (const service of fragmentsOf(index, link)) {
      if (service && !service.provider) {
        const fragment = reading.typesOf(service.type);
        if (!fragment) continue;
        const fit = new Fit(checker, fragment.instance, !!link.select);
        const misfits = misfitsOf(checker, fragment, promised, fit);
        const declared = contract ? choicesDeclared(checker, fragment, contract, entities) : [];
        const choices = new Map([...fit.choices, ...declared]);
        const use = { composite, contract, link, service, fragment, promised, entities, choices };
        if (misfits.length === 0) uses.push(use);
        else reportMisfits(reading, use, nameOf(type), misfits);
      } else if (contract && isGeneric(contract.symbol)) {
        reading.skip(
          `${nameOf(type)} in ${composite.name}`,
          'a provider or a binding made by hand serves it',
        );
      }
    }
  }
  return uses;
}

function reportMisfits({ findings }: Reading, use: Use, served: string, misfits: string[]): void {
  const { composite, service, fragment, link } = use;
  const name = nameOf(service.type);
  findings.error(
    composite.place,
    `${name} (${describePlace(fragment.place)}) serves ${served} in ${composite.name}, but ${list(misfits)}.`,
    link.select
      ? `Any call may be routed to it. Correct the types, or give ${name} a contract of its own.`
      : `Correct the types, or give ${composite.name} a fragment that fits: name it, and add route(${served}, name).`,
  );
}

function misfitsOf(
  checker: ts.TypeChecker,
  { instance }: TypedClass,
  promised: ts.Symbol[],
  fit: Fit,
): string[] {
  return promised.flatMap((member) => {
    // Start reports a member that is missing.
    const own = propertyOf(instance, member);
    if (!own || computesFromThis(own)) return [];
    const [given, wanted] = [checker.getTypeOfSymbol(own), checker.getTypeOfSymbol(member)];
    if (fit.holds(given, wanted)) return [];
    const [has, needs] = [checker.typeToString(given), checker.typeToString(wanted)];
    const isOfSeveral = wanted.isIntersection() && wanted.getCallSignatures().length > 1;
    const clash = isOfSeveral ? ' (several parts give it a type, so leave it out of all but one)' : '';
    const hint = has === needs ? ', which names other types alike' : clash;
    return `its ${checker.symbolToString(member)} is ${has} and not ${needs}${hint}`;
  });
}

/** The members that the fragment of `contract` answers, with the types that the composite gives them. */
function promisedBy(
  checker: ts.TypeChecker,
  { instance, composition }: TypedComposite,
  contract: Class,
  typed: TypedClass | undefined,
): ts.Symbol[] {
  const isListedBy = ({ owner, written }: Pick<Member, 'owner' | 'written'>) =>
    owner === contract && !written;
  return instance.getProperties().flatMap((property) => {
    const member = composition.members.get(property.name);
    if (member?.derived) return [];
    const isShared = composition.extensions.some(({ givesWay }) => givesWay.includes(property.name));
    if (member && isListedBy(member) && member.rivals.length === 0 && !isShared) return property;
    // The composite's own type for a contested member is not the contract's alone.
    const isUsed = member
      ? isListedBy(member) || (member.rivals.some(isListedBy) && callsFragment(property))
      : isSymbol(property);
    const declared = isUsed && typed && propertyOf(typed.instance, property);
    return declared ? inheritedAs(checker, instance, declared) : [];
  });
}

/** Whether a method of a composite uses the fragment that it hides. */
function callsFragment(method: ts.Symbol): boolean {
  return declarationsOf(method).some((node) => /\bfragmentOf\b/.test(node.getText()));
}

/** A contract's member as `type` inherits it, with the type arguments filled in. */
function inheritedAs(checker: ts.TypeChecker, type: ts.Type, declared: ts.Symbol): ts.Symbol[] {
  if (type.isIntersection()) return type.types.flatMap((part) => inheritedAs(checker, part, declared));
  const property = propertyOf(type, declared);
  if (!property) return [];
  if (declarationsOf(property).every((node) => declarationsOf(declared).includes(node))) return [property];
  const bases = ((type as Partial<ts.TypeReference>).target ?? type).getBaseTypes() ?? [];
  return bases.flatMap((base) => inheritedAs(checker, base, declared));
}
