import { type Class, type Key, lineageOf } from '../declare/classes.js';
import { familyOf } from '../declare/declaration.js';
import { functionFieldsOf } from '../declare/source-text.js';
import { nameOf, nameWith, quote } from '../errors/wording.js';
import type { ServiceIndex } from './service-index.js';
import { repeats } from './interception.js';
import { selectable } from './links.js';
import type { Claim, ClassInterception, InterceptorUse, Link, Member, ServiceDefinition } from './model.js';

/** The plan of an application, as JSON. It holds no settings and no configuration values but entry names. */
export interface Description {
  application: string;
  services: ServiceDescription[];
}

export interface ServiceDescription {
  /** Its index in `services`. Class names need not be unique. */
  id: number;
  name: string;
  /** A `value` is provided by a scope. */
  kind: 'composite' | 'fragment' | 'component' | 'value';
  scope: string;
  /** Where scanning found it. */
  file?: string;
  /** The identifiers under which it is registered. */
  provides: string[];
  /** `build` is needed first, `use` is needed later, and `find` is looked up if it is there. */
  dependencies: { id: number; kind: 'build' | 'use' | 'find' }[];
  dispatch?: 'proxy' | 'direct';
  /** Each member of a composite, or each intercepted method of a component. */
  routes?: RouteDescription[];
}

export interface RouteDescription {
  /** Its name, or a pattern such as `/^findBy/`. */
  member: string;
  /** The contract that lists the member, or the composite on which it is written. */
  declaredBy: string;
  choice: 'written' | 'fixed' | 'key' | 'firstThat';
  /** Those of the application, the composite and its method, outermost first. */
  interceptors: string[];
  /** What can serve the member. A binding made by hand has no `id` and no `scope`. */
  fragments: { id?: number; name: string; when?: string; scope?: string; interceptors: string[] }[];
  passedOver: { name: string; reason: string }[];
}

export function describe(
  application: string,
  index: ServiceIndex,
  files: ReadonlyMap<Class, string>,
): Description {
  const ids = new Map([...index.services].map((service, id) => [service, id]));
  const services = [...ids].map(([service, id]): ServiceDescription => {
    const { label, kind, type, keys, edges, composition } = service;
    const file = files.get(type);
    const dependencies = new Map<number, ServiceDescription['dependencies'][number]>();
    for (const edge of edges) {
      const to = ids.get(edge.to);
      if (to !== undefined && !dependencies.has(to)) dependencies.set(to, { id: to, kind: edge.kind });
    }
    const provides = keys.filter((key) => (kind !== 'fragment' && !service.provider) || key.id !== type);
    return {
      id,
      name: label,
      kind: kind as ServiceDescription['kind'],
      scope: scopeOf(service),
      ...(file && { file }),
      provides: provides.map((key) => nameWith(key.id, key.name)),
      dependencies: [...dependencies.values()],
      ...(kind === 'component' &&
        service.interception && { routes: describeMethods(type, service.interception) }),
      ...(composition && {
        dispatch: composition.dispatch,
        routes: [
          ...composition.members,
          ...composition.patterns.map((each) => [String(each.pattern), each] as const),
        ].map(([memberKey, member]) =>
          describeRoute(
            memberKey,
            member,
            member.contract && composition.links.get(member.contract),
            index,
            ids,
          ),
        ),
      }),
    };
  });
  return { application, services };
}

function describeMethods(type: Class, { methods, arrows }: ClassInterception): RouteDescription[] {
  const lineage = lineageOf(type);
  const fields = arrows
    ? lineage.flatMap(functionFieldsOf).map((memberKey) => [memberKey, arrows] as const)
    : [];
  return [...new Map([...fields, ...methods])].map(([memberKey, { interceptors }]) => ({
    member: nameOf(memberKey),
    declaredBy: nameOf(lineage.find((layer) => Object.hasOwn(layer.prototype, memberKey)) ?? type),
    choice: 'written',
    interceptors: namesOf(interceptors),
    fragments: [],
    passedOver: [],
  }));
}

function namesOf(interceptors: readonly InterceptorUse[]): string[] {
  return interceptors.map(({ type }) => nameOf(type));
}

function describeRoute(
  memberKey: Key,
  member: Member,
  link: Link | undefined,
  index: ServiceIndex,
  ids: ReadonlyMap<ServiceDefinition, number>,
): RouteDescription {
  const route: RouteDescription = {
    member: nameOf(memberKey),
    declaredBy: nameOf(member.owner),
    choice: choiceOf(link),
    interceptors: namesOf(member.interceptors),
    fragments: [],
    passedOver: member.rivals.map((rival) => ({
      name: nameOf(rival.owner),
      reason: defeatOf(rival, member),
    })),
  };
  if (!link) return route;

  if (!link.select && !link.key) route.fragments.push({ name: 'a binding made by hand', interceptors: [] });
  const reachable = new Set(link.select ? selectable(index, link) : [link.key]);
  for (const key of index.keys(link.id)) {
    const { service, name, fallback } = key;
    if (reachable.has(key)) {
      const when = name === undefined ? link.select && fallback && 'fallback' : quote(name);
      const { methods, derived } = service.interception ?? {};
      const [own] = member.derived ? (derived?.values() ?? []) : [methods?.get(memberKey)];
      const inner = own?.interceptors.filter(
        (use) => !member.interceptors.some((outer) => repeats(use, outer)),
      );
      const interceptors = namesOf(inner ?? []);
      route.fragments.push({
        id: ids.get(service),
        name: service.label,
        ...(when && { when }),
        scope: scopeOf(service),
        interceptors,
      });
    } else {
      const naming = name === undefined ? 'it has no name' : `it is named ${quote(name)}`;
      route.passedOver.push({
        name: service.label,
        reason: fallback ? 'it is a fallback, and another applies' : naming,
      });
    }
  }
  for (const { type, reason } of index.exclusions(link.id)) {
    route.passedOver.push({ name: nameOf(type), reason });
  }
  return route;
}

function choiceOf(link: Link | undefined): RouteDescription['choice'] {
  if (!link) return 'written';
  if (!link.select) return 'fixed';
  return typeof link.select === 'function' ? 'key' : 'firstThat';
}

function defeatOf(rival: Claim, { owner }: Member): string {
  return `${nameOf(owner)} ${familyOf(owner).has(rival.owner) ? 'overrides it' : 'is preferred'}`;
}

function scopeOf({ scope }: ServiceDefinition): string {
  return typeof scope === 'string' ? scope : scope.name;
}
