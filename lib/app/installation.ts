import { type Bind, type Container, ContainerModule } from 'inversify';
import type { Request } from '../declare/blueprint.js';
import type { Id } from '../declare/classes.js';
import type { Replacement } from '../dispatch/switchboard.js';
import { CompositeError, failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import { nameWith } from '../errors/wording.js';
import { translate } from '../inject/failures.js';
import { type HandMade, optionsFor, watched } from '../inject/hand-made.js';
import { Ledger } from '../inject/ledger.js';
import type { Runtime } from '../inject/runtime.js';
import { run } from '../inject/steps.js';
import type { Directory } from '../plan/directory.js';
import type { Reference, Unit } from '../plan/model.js';
import type { Plan } from '../plan/plan.js';
import type { Load } from './collect.js';
import { type Addition, prepare } from './prepare.js';

/** What one `bootstrap` or `register` has added to a container. It goes in whole, and comes out whole. */
export class Installation {
  readonly ledger = new Ledger();
  readonly #handMade: HandMade[] = [];
  #units: readonly Unit[] = [];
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
      const module = watched(bindByHand, runtime, ledger, this.#handMade);
      ledger.modules.push(module);
      return container.loadAsync(module);
    };
    const bind = container.bind.bind(container);
    const afterSources = (): unknown =>
      swaps.length > 0 &&
      load(({ bind }) => {
        this.#swap(swaps, bind);
      });
    try {
      const plan = await run(
        prepare(sources, {
          runtime,
          around,
          ledger,
          handMade: this.#handMade,
          bind,
          load,
          heading,
          afterSources,
        }),
      );
      this.#units = plan.units;
      this.#directory = plan.directory;
      runtime.unpublished = plan.units;
      failIfAny(this.#verify(), heading);
      if (build) await this.#build(plan);
      plan.directory.publish();
    } catch (error) {
      const problems = [...problemsOf(error, 'START_FAILED', 'Start failed'), ...(await this.remove())];
      throw new CompositeError(problems as [Problem], heading);
    } finally {
      runtime.unpublished = [];
      runtime.board.version++;
    }
  }

  /** Stops its units. Routes lose them first, unless the whole application is stopping and may still call them. */
  async remove({ keepRoutes = false } = {}): Promise<Problem[]> {
    const { runtime, container } = this;
    const withdraw = (): void => {
      this.#directory?.withdraw(this.#units);
      runtime.board.version++;
    };
    if (!keepRoutes) withdraw();
    runtime.unpublished = this.#units;
    const problems = await this.ledger.undo(container);
    runtime.unpublished = [];
    withdraw();
    for (const unit of this.#units) runtime.forget(unit);
    // Unloading any module empties Inversify's cache of plans, which would keep the classes alive.
    container.unload(new ContainerModule(() => undefined));
    return problems;
  }

  /** Words for each direct dependency that `other` has on something here. */
  usesBy(other: Installation): string[] {
    const units = new Set(this.#units);
    const byHand = new Set(this.#handMade.map(({ id }) => id));
    const offered = new Set(
      this.#units
        .flatMap(({ offers }) => offers.filter(({ name }) => name === undefined))
        .map(({ id }) => id),
    );
    const isHere = ({ id, unit, name }: Reference): boolean =>
      !unit &&
      byHand.has(id) &&
      this.#handMade.some((made) => made.id === id && (made.name ?? name) === name);
    return [
      ...other.#units.flatMap((unit) => [
        ...unit.edges
          .filter(({ to, kind }) => kind !== 'find' && units.has(to))
          .map(({ to }) => `${unit.label} depends on ${to.label}`),
        ...handMadeUsesOf(unit)
          .filter(isHere)
          .map(({ id, name }) => `${unit.label} depends on ${nameWith(id, name)}`),
      ]),
      ...other.#handMade.flatMap(({ id, name, injects }) =>
        injects
          .filter((injected) => offered.has(injected) || byHand.has(injected))
          .map((injected) => `${nameWith(id, name)} depends on ${nameWith(injected, undefined)}`),
      ),
    ];
  }

  /** A swap also takes the place of what the sources' modules and registrars have bound. */
  #swap(swaps: readonly Replacement[], bind: Bind): void {
    for (const { id, name, fragment } of swaps) {
      for (const made of this.#handMade) {
        if (made.id !== id || (name ?? made.name) !== made.name || !made.binding) continue;
        this.container.unbind(made.binding.syntax.getIdentifier());
        made.injects = [];
      }
      const syntax = bind(id).toConstantValue(fragment);
      if (name !== undefined) syntax.whenNamed(name);
      this.runtime.board.replace({ id, name, fragment });
    }
  }

  /** The plan cannot see into bindings made by hand. Inversify can, now that ours are there too. */
  #verify(): Problem[] {
    const requests = new Map<Id, Map<Request['name'], [Request, boolean]>>();
    const note = (request: Request, isMultiple: boolean): void => {
      const byName = requests.get(request.id) ?? new Map<Request['name'], [Request, boolean]>();
      requests.set(request.id, byName.set(request.name, [request, isMultiple]));
    };
    for (const made of this.#handMade) if (!made.constrained) note(made, true);
    for (const unit of this.#units) for (const use of handMadeUsesOf(unit)) note(use, false);

    return [...requests.values()].flatMap((byName) =>
      [...byName.values()].flatMap(([request, isMultiple]) => {
        try {
          this.container.inspectCurrentPlan(request.id, {
            ...optionsFor(request),
            optional: true,
            isMultiple,
          });
          return [];
        } catch (error) {
          const label = nameWith(request.id, request.name);
          return problemsOf(translate(error, label), 'INVALID_DECLARATION', `Cannot resolve ${label}`);
        }
      }),
    );
  }

  async #build({ units }: Plan): Promise<void> {
    for (const unit of units) {
      if (unit.scope !== 'singleton') continue;
      try {
        await this.container.getAsync(this.runtime.keysOf(unit).face);
      } catch (error) {
        const file = this.around.files.get(unit.type);
        const what = `${unit.label}${file ? ` (${file})` : ''} failed to start`;
        throw new CompositeError(problemsOf(translate(error, unit.label), 'START_FAILED', what) as [Problem]);
      }
    }
  }
}

/** The single values that a unit takes from bindings made by hand. */
function handMadeUsesOf({ needs, prerequisites, composition }: Unit): Reference[] {
  const uses: Reference[] = needs.filter(({ unit, token, multiple }) => !unit && !token && !multiple);
  for (const reference of prerequisites) if (!reference.unit) uses.push(reference);
  for (const link of composition?.links.values() ?? []) if (!link.unit && !link.select) uses.push(link);
  return uses;
}
