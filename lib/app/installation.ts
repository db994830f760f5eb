import type { Bind, Container } from 'inversify';
import type { Replacement } from '../dispatch/switchboard.js';
import { CompositeError, fail, failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import { nameWith } from '../errors/wording.js';
import { translate } from '../inject/failures.js';
import { drop, type HandMade, watched } from '../inject/hand-made.js';
import { Ledger } from '../inject/ledger.js';
import type { Runtime } from '../inject/runtime.js';
import { run } from '../inject/steps.js';
import type { Directory } from '../plan/directory.js';
import { verified } from '../plan/members.js';
import type { Reference, Unit } from '../plan/model.js';
import { checkHandMade, handMadeUsesOf } from './check-hand-made.js';
import type { Load } from './collect.js';
import { type Addition, prepare } from './prepare.js';
import { stop } from './stop.js';

/** What one `bootstrap` or `register` has added to a container. It goes in whole, and comes out whole. */
export class Installation {
  readonly ledger = new Ledger();
  #directory: Directory | undefined;

  constructor(
    private readonly container: Container,
    private readonly runtime: Runtime,
    private readonly around: Addition['around'],
  ) {}

  /** With `build` false it stops short of constructing anything, for those who only want the plan. */
  async install(
    sources: readonly unknown[],
    heading: string,
    swaps: readonly Replacement[],
    build: boolean,
  ): Promise<void> {
    const { container, runtime, around, ledger } = this;
    const load: Load = (bindByHand) => {
      const module = watched(bindByHand, runtime, ledger);
      ledger.modules.push(module);
      return container.loadAsync(module);
    };
    const bind = container.bind.bind(container);
    const swapped = new Set<Replacement>();
    const afterSources = (): unknown =>
      load((options) => {
        for (const swap of swaps) if (this.#swap(swap, options.bind)) swapped.add(swap);
      });
    try {
      const plan = await run(
        prepare(sources, { runtime, around, ledger, bind, load, heading, afterSources }),
      );
      this.#directory = plan.directory;
      runtime.unpublished = plan.units;
      failIfAny(checkHandMade(container, runtime, ledger), heading);
      for (const swap of swaps) if (!swapped.has(swap)) checkSwapped(plan.directory, swap);
      if (build) await this.#build(plan.units);
      plan.directory.publish();
      for (const made of ledger.handMade) made.seenBy = 'all';
    } catch (error) {
      const problems = [...problemsOf(error, 'START_FAILED', 'Start failed'), ...(await this.remove())];
      throw new CompositeError(problems as [Problem], heading);
    } finally {
      runtime.unpublished = [];
      runtime.board.version++;
    }
  }

  /** Takes its services off the routes, and then stops them. */
  async remove(): Promise<Problem[]> {
    const { runtime, container, ledger } = this;
    this.withdraw();
    runtime.unpublished = [...ledger.units.keys()];
    const problems = await stop(container, runtime, [ledger]);
    runtime.unpublished = [];
    return problems;
  }

  withdraw(): void {
    this.#directory?.withdraw(this.ledger.units.keys());
    for (const made of this.ledger.handMade) made.seenBy = undefined;
    this.runtime.board.version++;
  }

  /** The units that are here only because this needed them first, and that `other` needs too. */
  implicitFor(other: Installation): Set<Unit> {
    const shared = new Set<Unit>();
    const note = ({ edges }: Unit): void => {
      for (const { to } of edges) if (to.implicit && this.ledger.units.has(to)) shared.add(to);
    };
    for (const unit of other.ledger.units.keys()) note(unit);
    shared.forEach(note);
    return shared;
  }

  bequeath(units: Iterable<Unit>, heir: Installation): void {
    for (const unit of units) {
      const bindings = this.ledger.units.get(unit);
      if (bindings) heir.ledger.units.set(unit, bindings);
      this.ledger.units.delete(unit);
    }
  }

  /** Words for each direct dependency that `other` has on something that would go with this. */
  usesBy(other: Installation): string[] {
    const { units, handMade } = this.ledger;
    const isByHand = ({ id, name }: Reference): boolean =>
      handMade.some((made) => made.id === id && (made.name ?? name) === name);
    const isHere = (id: HandMade['id']): boolean =>
      isByHand({ id }) || this.runtime.directory.match(id, undefined).some(({ unit }) => units.has(unit));
    return [
      ...[...other.ledger.units.keys(), ...this.implicitFor(other)].flatMap((unit) =>
        [
          ...unit.edges
            .filter(({ to, kind }) => kind !== 'find' && !to.implicit && units.has(to))
            .map(({ to }) => to.label),
          ...handMadeUsesOf(unit)
            .filter(isByHand)
            .map(({ id, name }) => nameWith(id, name)),
        ].map((label) => `${unit.label} depends on ${label}`),
      ),
      ...other.ledger.handMade.flatMap(({ id, name, injects }) =>
        injects
          .filter(isHere)
          .map((injected) => `${nameWith(id, name)} depends on ${nameWith(injected, undefined)}`),
      ),
    ];
  }

  /** A swap also takes the place of what the sources have bound by hand. Returns whether there was any. */
  #swap({ id, name, fragment }: Replacement, bind: Bind): boolean {
    const { container, runtime, ledger } = this;
    const real = ledger.handMade.filter((made) => made.id === id && (name ?? made.name) === made.name);
    for (const made of real) {
      container.unbind(made.syntax?.getIdentifier() ?? id);
      drop(made, runtime, ledger);
    }
    const syntax = bind(id).toConstantValue(fragment);
    if (name !== undefined) syntax.whenNamed(name);
    runtime.board.replace({ id, name, fragment });
    return real.length > 0;
  }

  async #build(units: readonly Unit[]): Promise<void> {
    const { container, runtime } = this;
    for (const unit of units) {
      if (unit.scope !== 'singleton') continue;
      const keys = runtime.keysOf(unit);
      runtime.starting = unit;
      try {
        keys.singleton = verified(unit, await container.getAsync(keys.face));
      } catch (error) {
        throw new CompositeError(this.#explain(unit, translate(error, unit.label)) as [Problem]);
      } finally {
        runtime.starting = undefined;
      }
    }
  }

  #explain({ label, type }: Unit, error: unknown): readonly Problem[] {
    const file = this.around.files.get(type);
    const what = `${label}${file ? ` (${file})` : ''} failed to start`;
    return problemsOf(error, 'START_FAILED', what).map((problem) => {
      if (problem.code !== 'OUT_OF_SCOPE') return problem;
      const fix = 'No scope is open at start. Use it in a method, not in a constructor or @postConstruct.';
      return { ...problem, message: `${what}: ${String(problem.message.split('\n')[0])}\n${fix}` };
    });
  }
}

/** With a misspelt name, a test would run the real fragment. */
function checkSwapped(directory: Directory, { id, name }: Replacement): void {
  if (name === undefined || directory.absences(id).some((absence) => absence.name === name)) return;
  fail(
    'MISSING_FRAGMENT',
    `There is no ${nameWith(id, name)} to swap.\nCorrect the name, or leave it out to swap them all.`,
  );
}
