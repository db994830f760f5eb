import type { ts } from 'ts-morph';
import { nameOf } from '../../../core/errors/wording.js';
import { describePlace } from '../findings.js';
import { argumentsDeclared } from './entities.js';
import type { Use } from './fragments.js';
import { kinshipOf } from './kinship.js';
import { argumentsOf, isOpen, isReference, partsOf } from './open-types.js';
import type { Reading } from './reading.js';

/** Warns of each fragment that says it is for one entity, and serves another whose types happen to fit. */
export function checkEntities({ checker, findings }: Reading, uses: readonly Use[]): void {
  const inUse = new Set(uses.flatMap(({ entities }) => entities));
  for (const { composite, contract, link, service, fragment, entities } of uses) {
    if (!contract) continue;
    // `@Fragment(Find<User>)` says more than the `implements Find<T>` below it.
    const lists = argumentsDeclared(checker, fragment, contract).filter((declared) =>
      declared.some((one) => !isOpen(checker, one)),
    );
    const [first] = lists;
    if (!first || !lists.every((declared) => anyDiffers(checker, declared, entities, inUse))) continue;
    const [name, served] = [nameOf(service.type), nameOf(link.id)];
    const spell = (types: readonly ts.Type[]): string =>
      `${served}<${types.map((type) => checker.typeToString(type)).join(', ')}>`;
    findings.warn(
      composite.place,
      `${name} (${describePlace(fragment.place)}) is declared for ${spell(first)}, but serves ${spell(entities)} in ${composite.name}.`,
      `Give ${composite.name} a fragment of its own: name it, and add route(${served}, name). If ${name} serves any entity, make it generic.`,
    );
  }
}

function anyDiffers(
  checker: ts.TypeChecker,
  declared: readonly ts.Type[],
  wanted: readonly ts.Type[],
  inUse: ReadonlySet<ts.Type>,
): boolean {
  return declared.some((one, index) => {
    const other = wanted[index];
    if (!other || isOpen(checker, one) || isOpen(checker, other)) return false;
    // A union takes in each of its parts.
    return partsOf(one).every((part) =>
      partsOf(other).every((rival) => differs(checker, part, rival, inUse)),
    );
  });
}

function differs(
  checker: ts.TypeChecker,
  declared: ts.Type,
  wanted: ts.Type,
  inUse: ReadonlySet<ts.Type>,
): boolean {
  if (declared === wanted) return false;
  if (isReference(declared) && isReference(wanted) && declared.target === wanted.target) {
    return anyDiffers(checker, argumentsOf(checker, declared), argumentsOf(checker, wanted), inUse);
  }
  const kinship = kinshipOf(checker, declared, wanted);
  if (kinship === 'related') return false;
  const isNarrower = checker.isTypeAssignableTo(declared, wanted);
  if (!isNarrower && !checker.isTypeAssignableTo(wanted, declared)) return true;
  // A shape with no name, or a wider one such as `HasId` that is no composite's entity, is a way to take many.
  return kinship === 'strangers' && (isNarrower || inUse.has(declared));
}
