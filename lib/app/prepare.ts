import type { Bind } from 'inversify';
import type { Class, Id } from '../declare/classes.js';
import type { Config } from '../declare/options.js';
import { tokenOf } from '../declare/tokens.js';
import { failIfAny } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import { Binder } from '../inject/bind.js';
import type { HandMade } from '../inject/hand-made.js';
import type { Ledger } from '../inject/ledger.js';
import type { Runtime } from '../inject/runtime.js';
import type { Steps } from '../inject/steps.js';
import type { Surroundings } from '../plan/draft.js';
import { plan, type Plan } from '../plan/plan.js';
import { collect, type Load } from './collect.js';
import { type ConfigUse, readConfigValues } from './config-values.js';

/** One addition to a container: a start, a registration, or a `compositeModule`. */
export interface Addition {
  readonly runtime: Runtime;
  readonly around: Surroundings & { readonly files: Map<Class, string> };
  readonly ledger: Ledger;
  readonly bind: Bind;
  readonly load: Load;
  /** Runs when the sources have been read, before planning. */
  readonly afterSources?: () => unknown;
  /** The first words of the report, if there are problems. */
  readonly heading: string;
}

/** Collects, plans and binds. It builds nothing, and binds no unit unless the whole plan is sound. */
export function* prepare(sources: readonly unknown[], addition: Addition): Steps<Plan> {
  const { runtime, around, ledger, bind, load, heading } = addition;
  const { classes, scopes, problems } = yield* collect(sources, { ...around, load });
  // With a source unread, whatever it holds would be reported as missing too.
  if (problems.some(({ code }) => code !== 'INVALID_DECLARATION')) failIfAny(problems, heading);
  yield addition.afterSources?.();

  const planned = plan(classes, scopes, around);
  const invalid = yield* checkConfig(around.config, runtime, planned, ledger.handMade);
  failIfAny([...problems, ...planned.problems, ...invalid], heading);
  new Binder(runtime, planned, bind, ledger).bindAll();
  for (const made of ledger.handMade) made.seenBy = planned.directory;
  return planned;
}

export function* checkConfig(
  config: Config | undefined,
  { configValues }: Runtime,
  { units }: Plan,
  handMade: readonly HandMade[] = [],
): ReturnType<typeof readConfigValues> {
  const uses: ConfigUse[] = [];
  const note = (id: Id, optional: boolean, neededBy: string): void => {
    const token = tokenOf(id);
    if (token?.kind === 'config') uses.push({ token, optional, neededBy });
  };
  // With no configuration at all, the plan has said so for each of its units.
  for (const { needs, label } of config ? units : []) {
    for (const { id, optional } of needs) note(id, optional, label);
  }
  for (const { id, injects } of handMade) for (const injected of injects) note(injected, false, nameOf(id));
  return yield* readConfigValues(config ?? {}, uses, configValues);
}
