import { type Class, type Key, lineageOf } from '../declare/classes.js';
import { combineOf } from '../declare/interceptor.js';
import type { Warning } from '../errors/warning.js';
import { nameOf } from '../errors/wording.js';
import { isAlike } from './alike.js';
import { derivedInterception, repeats } from './interception.js';
import { fragmentsOf } from './links.js';
import type { Interception, InterceptorUse, ServiceDefinition } from './model.js';
import type { ServiceIndex } from './service-index.js';

// An interceptor that is named twice for a call may run once. These are the warnings for what is lost by that.

/** A service that a call goes through, and its interceptors for that call. */
export interface Stop {
  readonly type: Class;
  readonly interception: Interception;
}

/** For the fragments that the plan knows. The others show when a call reaches them. */
export function conflictsOf(index: ServiceIndex, service: ServiceDefinition): Warning[] {
  const { type, composition, interception } = service;
  const follow = (key: Key, chain: readonly Stop[], last: ServiceDefinition): Warning[] => {
    const { contract } = (chain.at(-1) as Stop).interception;
    const link = contract && last.composition?.links.get(contract);
    const further = (link ? fragmentsOf(index, link) : []).flatMap((next) => {
      const inner = next && !chain.some((stop) => stop.type === next.type) && interceptionAt(next, key);
      return inner && inner.interceptors.length > 0
        ? follow(key, [...chain, { type: next.type, interception: inner }], next)
        : [];
    });
    return further.length > 0 ? further : conflictsIn(key, chain);
  };
  const unnamed =
    composition?.patterns ?? [interception?.arrows ?? [], ...(interception?.derived?.values() ?? [])].flat();
  const found = [...(composition?.members ?? interception?.methods ?? [])].flatMap(([key, each]) =>
    each.interceptors.length > 0 ? follow(key, [{ type, interception: each }], service) : [],
  );
  return found.length > 0
    ? found
    : unnamed.flatMap((each) => conflictsIn('*', [{ type, interception: each }]));
}

function interceptionAt(
  { composition, interception }: ServiceDefinition,
  key: Key,
): Interception | undefined {
  const listed = (composition?.members ?? interception?.methods)?.get(key);
  if (listed || typeof key !== 'string') return listed;
  if (composition) return composition.patterns.find(({ pattern }) => pattern.test(key));
  return interception && derivedInterception(interception, key);
}

/** What becomes of the first stop's interceptors, in a call that goes on through the others as one chain. */
export function conflictsIn(key: Key, chain: readonly Stop[]): Warning[] {
  const [first] = chain as [Stop];
  const member = `${nameOf(first.type)}.${nameOf(key)}`;
  const declared = chain.flatMap(({ interception }) => interception.declared);
  return first.interception.declared.flatMap((use) => [
    ...lostOptions(use, chain, member),
    ...lostPlace(use, declared, member),
  ]);
}

function lostOptions(use: InterceptorUse, chain: readonly Stop[], member: string): Warning[] {
  const givenBy = (stop: Stop | undefined): InterceptorUse | undefined =>
    stop?.interception.interceptors.find(({ type, options }) => type === use.type && options !== undefined);
  if (use.options === undefined || combineOf(use.type) || overrides(givenBy(chain[0]), use)) return [];
  const nearest = chain.findLast(givenBy) as Stop;
  if (isAlike(use.options, givenBy(nearest)?.options)) return [];
  const interceptor = nameOf(use.type);
  const winner = nearest === chain[0] ? 'it is given others' : `${nameOf(nearest.type)} gives it others`;
  const message =
    `${interceptor} does not get the options for ${member}: it runs once, and ${winner} nearer to the method.\n` +
    `To apply both, give it static readonly combine = 'all', or use a subclass of ${interceptor} for one. ` +
    "If the nearest are meant to win, give it combine = 'nearest'.";
  return [{ code: 'LOST_OPTIONS', message }];
}

/** Whether `winner` stands on a member, and `loser` on that member's own class or on what it overrides. */
function overrides(winner: InterceptorUse | undefined, loser: InterceptorUse): boolean {
  if (!winner?.isNamed || !winner.owner || !loser.owner || isAtOnePlace(winner, loser)) return false;
  return lineageOf(winner.owner).includes(loser.owner);
}

/** A repeat that was written inside another interceptor runs outside it after all. */
function lostPlace(use: InterceptorUse, declared: readonly InterceptorUse[], member: string): Warning[] {
  const running = declared.filter((one) => declared.find((other) => repeats(one, other)) === one);
  const isAround = (other: InterceptorUse, place: number): boolean =>
    running.indexOf(other) > running.indexOf(use) &&
    other.type !== use.type &&
    !isAtOnePlace(other, use) &&
    declared.slice(place + 1).some((inner) => inner.owner === other.owner && repeats(inner, use));
  const passed = running.includes(use) ? declared.find(isAround) : undefined;
  if (!passed) return [];
  const [moved, around] = [nameOf(use.type), nameOf(passed.type)];
  const message =
    `${moved} is written inside ${around} for ${member}, but runs outside it: it is named further out as well.\n` +
    `Name it in one place, or name ${around} before it in the outer place.`;
  return [{ code: 'INTERCEPTOR_ORDER', message }];
}

function isAtOnePlace(one: InterceptorUse, other: InterceptorUse): boolean {
  return one.owner === other.owner && one.isNamed === other.isNamed;
}
