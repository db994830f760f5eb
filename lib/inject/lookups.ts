import type { Request } from '../declare/blueprint.js';
import type { Id } from '../declare/classes.js';
import type { Token } from '../declare/tokens.js';
import { deferred } from '../dispatch/deferred.js';
import { type Candidate, Roster } from '../dispatch/roster.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, nameWith } from '../errors/wording.js';
import type { Directory } from '../plan/directory.js';
import { hasHandMade } from '../plan/lookup.js';
import type { Offer, Unit } from '../plan/model.js';
import { ready } from './failures.js';
import type { Order, Resolver, Runtime } from './runtime.js';

/** From where something is looked up. A registration sees its own units before others do. */
export interface View {
  readonly runtime: Runtime;
  readonly directory: Directory;
}

/** The value that stands for a token in one object. */
export function valueOf(view: View, token: Token, order: Order, name?: Request['name']): unknown {
  if (token.kind === 'config') return view.runtime.configValues.get(token);
  if (!('target' in token)) return token.kind === 'host' ? order.host : order.entry;
  const id = token.target() as Id;
  if (token.kind === 'locator') return rosterOf(view, id, order.resolver).locator();
  return (token.kind === 'lazy' ? lazyProxy : factory)(view, { id, name }, order.resolver);
}

/** The unit that answers a request, if it is one of ours and the only answer. */
export function unitFor({ directory }: View, { id, name }: Request): Unit | undefined {
  const [offer, other] = directory.match(id, name);
  return offer && !other && !isOverriddenByHand(offer) ? offer.unit : undefined;
}

function isOverriddenByHand({ fallback, exposure, unit }: Offer): boolean {
  return fallback && exposure === 'private' && unit.scope !== 'composite';
}

/** `hosted` are the composite's own instances of `'composite'` fragments. */
export function rosterOf(view: View, id: Id, resolver: Resolver, hosted?: ReadonlyMap<Unit, object>): Roster {
  const { runtime, directory } = view;
  const isBound = (name?: string): boolean =>
    hasHandMade(runtime.outside.isBound, id, name) && !runtime.isUnpublished({ id, name }, directory);
  const handMade = (name?: string): Candidate => ({
    name,
    lastResort: false,
    instance: undefined,
    build: () => runtime.ask(resolver, nameWith(id, name), id, name),
  });
  const ours = ({ unit, name, fallback }: Offer): Candidate => ({
    name,
    lastResort: fallback && name === undefined,
    instance: hosted?.get(unit),
    build(args): object {
      const instance = runtime.instance(unit, resolver, args);
      if (unit.scope === 'singleton') this.instance = instance;
      return instance;
    },
  });

  const all = (): Candidate[] => {
    const offers = directory.candidates(id);
    const serving = offers.filter((offer) =>
      offer.unit.scope === 'composite'
        ? hosted?.has(offer.unit)
        : offer.name === undefined || !isOverriddenByHand(offer),
    );
    const hasDefault = offers.some(({ name, exposure }) => name === undefined && exposure !== 'private');
    const named = (runtime.handMade.get(id) ?? []).flatMap(({ name }) =>
      typeof name === 'string' && !runtime.isUnpublished({ id, name }, directory) ? name : [],
    );
    return [...serving.map(ours), ...named.map(handMade), ...(!hasDefault && isBound() ? [handMade()] : [])];
  };
  const unlisted = (name: string): Candidate | undefined => (isBound(name) ? handMade(name) : undefined);
  return new Roster(id, { all, unlisted }, runtime.board);
}

/** Keeps what it resolves, until the unit behind it is unregistered. A failure is not kept. */
function lazyProxy(view: View, request: Request, resolver: Resolver): object {
  const { runtime } = view;
  const { id, name } = request;
  let version = -1;
  let unit: Unit | undefined;
  let instance: object | undefined;
  return deferred(id, () => {
    if (version !== runtime.board.version) {
      const answer = unitFor(view, request);
      if (answer !== unit || (!answer && !runtime.outside.isBound(request))) instance = undefined;
      unit = answer;
      version = runtime.board.version;
    }
    if (unit && typeof unit.scope === 'object') return runtime.instance(unit, resolver);
    if (instance) return instance;
    if (unit) return (instance = runtime.instance(unit, resolver));
    const label = `lazy(${nameWith(id, name)})`;
    if (runtime.isUnpublished(request, view.directory)) {
      fail('MISSING_DEPENDENCY', `${label} is starting or stopping.\nAwait register first.`);
    }
    const isThere = runtime.settled && runtime.outside.isBound(request);
    return (instance = isThere ? runtime.settled(request, label) : runtime.ask(resolver, label, id, name));
  });
}

function factory(view: View, request: Request, resolver: Resolver): unknown {
  const { runtime } = view;
  const unit = unitFor(view, request);
  if (unit?.scope !== 'transient') {
    const name = nameOf(request.id);
    const fix = `Register ${name} with @Component({ scope: "transient" }).`;
    fail(
      'MISSING_DEPENDENCY',
      `factoryOf(${name}) has no transient component or composite to build.\n${fix}`,
    );
  }
  const keys = runtime.keysOf(unit);
  const make = (args: unknown[]): unknown => runtime.make({ resolver, unit, args }, keys);
  return Object.assign(
    (...args: unknown[]) => ready(make(args), unit.label, 'Call the async method of its factory.'),
    {
      async: (...args: unknown[]) =>
        new Promise((resolve) => {
          resolve(make(args));
        }),
    },
  );
}
