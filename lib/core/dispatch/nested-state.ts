import type { Class, Key, Members } from '../declare/classes.js';
import { constructLinked } from '../declare/compose.js';
import { familyOf } from '../declare/declaration.js';
import { fail } from '../errors/composite-error.js';
import { list, nameOf } from '../errors/wording.js';
import type { Composition, Member } from '../plan/model.js';

/**
 * Runs the constructors of the nested composites on the outer one. Fields show only now, so this is where
 * one is refused that would overwrite a field or a route of an unrelated part.
 */
export function addNestedFields(service: object, outer: Class, { nested, members }: Composition): void {
  const owners = new Map<Key, Class>();
  for (const [key, { owner }] of members) if (Object.hasOwn(service, key)) owners.set(key, owner);

  for (const part of nested) {
    const family = familyOf(part);
    const foreign = [...owners].filter(([, owner]) => !family.has(owner) && !familyOf(owner).has(part));
    // With these out of the way, a field shows even if it has the value that the other has.
    const aside = foreign.flatMap(([key, owner]) => {
      const descriptor = Object.getOwnPropertyDescriptor(service, key);
      if (!members.has(key)) Reflect.deleteProperty(service, key);
      return descriptor ? { key, owner, descriptor } : [];
    });
    construct(part, service, outer);

    for (const { key, owner, descriptor } of aside) {
      const value: unknown = Object.getOwnPropertyDescriptor(service, key)?.value;
      if (value !== undefined && (!members.has(key) || value !== descriptor.value)) {
        const what = `${nameOf(owner)} and ${nameOf(part)} both have ${nameOf(key)} in ${nameOf(outer)}.`;
        fail('MEMBER_CLASH', `${what}\nRename the field of ${nameOf(part)}, or make it #private.`);
      }
      Object.defineProperty(service, key, descriptor);
    }
    for (const key of Reflect.ownKeys(service)) {
      if (!owners.has(key) && (service as Members)[key] !== undefined) owners.set(key, part);
    }
  }
}

function construct(part: Class, service: object, outer: Class): void {
  const built = constructLinked(part, [], () => service);
  const fields = built === service ? [] : Reflect.ownKeys(built);
  if (fields.length === 0) return;
  const what = `${nameOf(part)} has fields (${list(fields.map(nameOf))}) that cannot move into ${nameOf(outer)}.`;
  fail('INVALID_DECLARATION', `${what}\nLet it extend Compose(...), even with one part or none.`);
}

/** A nested composite is not among the prototypes, where `Reflect.getMetadata(key, service, member)` looks. */
export function addNestedMetadata(service: object, member: Key, { owner, rivals }: Member): void {
  const overridden = rivals.filter((rival) => rival.written && familyOf(owner).has(rival.owner));
  for (const { prototype } of [owner, ...overridden.map((rival) => rival.owner)]) {
    for (const key of Reflect.getMetadataKeys(prototype, member)) {
      if (Reflect.hasMetadata(key, service, member)) continue;
      Reflect.defineMetadata(key, Reflect.getMetadata(key, prototype, member), service, member);
    }
  }
}
