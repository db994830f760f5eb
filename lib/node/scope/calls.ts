import type { CallScopes } from '../../core/declare/open-scopes.js';
import { type CallMark, type Nesting, nestingWith, type Opened, storage } from './nesting.js';

// An interceptor may keep `proceed` in a queue, and then another request's code calls it. The scopes around that code
// are not the call's. But a scope that the interceptor itself has opened is, so its work is marked to tell them apart.

const NO_SCOPES: Nesting = { instance: undefined, outer: undefined, building: undefined };

/** The call that has gone on in scopes which an interceptor has opened. */
const takers = new WeakMap<Nesting, CallMark>();

export const callTracker: CallScopes = {
  current: () => storage.getStore(),

  enterInterceptor(interceptor) {
    const home = storage.getStore();
    const call = { interceptor, home };
    storage.enterWith({ instance: home?.instance, outer: home?.outer, building: home?.building, call });
    return call;
  },

  enterRest(mark) {
    const call = mark as CallMark;
    const opened = openedFor(call, storage.getStore() ?? NO_SCOPES);
    storage.enterWith(
      opened.reduceRight((around, instance) => nestingWith(instance, around ?? NO_SCOPES), call.home),
    );
  },

  returnTo(scopes) {
    storage.enterWith(scopes as Nesting | undefined);
  },
};

/** The scopes that the interceptor has opened for `call`, innermost first. It may do so while it ends another call. */
function openedFor(call: CallMark, now: Nesting): Opened[] {
  let opener = now.call;
  while (opener && opener.interceptor !== call.interceptor) opener = opener.home?.call;
  if (!opener || now.instance === opener.home?.instance) return [];
  if (opener !== call && (takers.get(now) ?? call) !== call) return [];
  takers.set(now, call);
  const before = instancesIn(opener.home);
  return instancesIn(now).filter((instance) => !before.includes(instance));
}

function instancesIn(nesting: Nesting | undefined): Opened[] {
  return nesting ? [nesting.instance ?? [], instancesIn(nesting.outer)].flat() : [];
}
