import type { ts } from 'ts-morph';
import type { Class } from '../../declare/classes.js';
import { list, nameOf } from '../../errors/wording.js';
import { fragmentsOf } from '../../plan/links.js';
import type { Link, Member } from '../../plan/model.js';
import type { ServiceIndex } from '../../plan/service-index.js';
import { declarationsOf, isGeneric } from '../declarations.js';
import { describePlace } from '../findings.js';
import { isSymbol, propertyOf } from '../properties.js';
import type { TypedClass } from './classes.js';
import { Fit } from './fit.js';
import type { Reading, TypedComposite } from './reading.js';

/** Reports each fragment that does not fit what the composite makes of its contract. */
export function checkFragments(reading: Reading, index: ServiceIndex, composite: TypedComposite): void {
  for (const [contract, link] of composite.composition.links) {
    // A library has made these two for each other, maybe in a function, where no types of theirs can be read.
    if (link.offer?.service.implicit && link.offer.service.kind === 'fragment') continue;
    const typed = reading.typesOf(contract);
    const promised = promisedBy(reading.checker, composite, contract, typed);
    if (promised.length === 0) continue;
    for (const service of fragmentsOf(index, link)) {
      if (service && !service.provider) {
        const fragment = reading.typesOf(service.type);
        const misfits = fragment ? misfitsOf(reading.checker, fragment, promised, link) : [];
        if (!fragment || misfits.length === 0) continue;
        const [name, served] = [nameOf(service.type), nameOf(contract)];
        reading.findings.error(
          composite.place,
          `${name} (${describePlace(fragment.place)}) serves ${served} in ${composite.name}, but ${list(misfits)}.`,
          link.select
            ? `Any call may be routed to it. Correct the types, or give ${name} a contract of its own.`
            : `Correct the types, or give ${composite.name} a fragment that fits: name it, and add route(${served}, name).`,
        );
      } else if (typed && isGeneric(typed.symbol)) {
        reading.skip(
          `${nameOf(contract)} in ${composite.name}`,
          'a provider or a binding made by hand serves it',
        );
      }
    }
  }
}

function misfitsOf(
  checker: ts.TypeChecker,
  { instance }: TypedClass,
  promised: ts.Symbol[],
  link: Link,
): string[] {
  const fit = new Fit(checker, instance, !!link.select);
  return promised.flatMap((member) => {
    // Start reports a member that is missing.
    const own = propertyOf(instance, member);
    if (!own) return [];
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
    if (member && isListedBy(member) && member.rivals.length === 0) return property;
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
