import type { Id } from '../declare/classes.js';
import type { Absence, Offer, Unit } from './model.js';

const NO_OFFERS: readonly Offer[] = [];

/** Who offers which identifier. One that is still being planned sees through to the running one. */
export class Directory {
  units = new Set<Unit>();
  #offers = new Map<Id, Offer[]>();
  readonly #absences = new Map<Id, Absence[]>();
  readonly #published = new Set([this.#absences]);
  readonly #running: Directory | undefined;

  constructor(running?: Directory) {
    this.#running = running;
  }

  add(unit: Unit): void {
    this.units.add(unit);
    for (const offer of unit.offers) append(this.#offers, offer.id, offer);
  }

  remove(unit: Unit): void {
    this.units.delete(unit);
    for (const { id } of unit.offers) {
      const left = this.#offers.get(id)?.filter((offer) => offer.unit !== unit);
      if (left?.length) this.#offers.set(id, left);
      else this.#offers.delete(id);
    }
  }

  noteAbsence(id: Id, absence: Absence): void {
    append(this.#absences, id, absence);
  }

  /** Hands its units over to the running directory, and from then on only looks through to it. */
  publish(): void {
    const running = this.#running;
    if (!running) return;
    if (running.units.size > 0) for (const unit of this.units) running.add(unit);
    else [running.units, running.#offers] = [this.units, this.#offers];
    running.#published.add(this.#absences);
    this.units = new Set();
    this.#offers = new Map();
  }

  /** Takes back what `publish` has handed over. */
  withdraw(units: Iterable<Unit>): void {
    if (!this.#running) return;
    for (const unit of units) this.#running.remove(unit);
    this.#running.#published.delete(this.#absences);
  }

  /** In registration order. */
  offers(id: Id): readonly Offer[] {
    const own = this.#offers.get(id) ?? NO_OFFERS;
    const running = this.#running?.offers(id);
    return running?.length ? [...running, ...own] : own;
  }

  /** The offers that answer a request. A fallback answers only when nothing else does. */
  match(id: Id, name: unknown): Offer[] {
    const named = this.offers(id).filter((offer) => offer.name === name);
    return named.every(({ fallback }) => fallback) ? named : named.filter(({ fallback }) => !fallback);
  }

  /** What a route or a locator may come upon: each unit once, but no fallback whose name another has. */
  candidates(id: Id): Offer[] {
    const offers = this.offers(id);
    const taken = new Set(offers.map(({ name, fallback }) => !fallback && name));
    return offers.filter((offer) =>
      offer.name === undefined
        ? offer.unit.offers.find((first) => first.id === id) === offer
        : !offer.fallback || !taken.has(offer.name),
    );
  }

  /** The offers that answer no name, for when no name matches. */
  fallbacks(id: Id): Offer[] {
    return this.offers(id).filter(({ fallback, name }) => fallback && name === undefined);
  }

  names(id: Id): string[] {
    return [...new Set(this.offers(id).flatMap(({ name }) => name ?? []))];
  }

  absences(id: Id): readonly Absence[] {
    const own = [...this.#published].flatMap((absences) => absences.get(id) ?? []);
    return [...(this.#running?.absences(id) ?? []), ...own];
  }
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const known = lists.get(key);
  if (known) known.push(value);
  else lists.set(key, [value]);
}
