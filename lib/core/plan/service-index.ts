import type { ExternalBinding } from '../inversify/modules.js';
import type { Id, Request } from '../inversify/request.js';
import { append } from './groups.js';
import { type Exclusion, NONE, type ServiceKey, type ServiceDefinition } from './model.js';

/**
 * Who has which identifier. A registration has an index of its own, which sees through to the running
 * one. Nobody else sees its services until it publishes them.
 */
export class ServiceIndex {
  readonly #services = new Set<ServiceDefinition>();
  readonly #externals = new Set<ExternalBinding>();
  readonly #keysById = new ById<ServiceKey>();
  readonly #externalsById = new ById<ExternalBinding>();
  readonly #exclusionsById = new ById<Exclusion>();
  #isPublished = false;

  constructor(readonly running?: ServiceIndex) {}

  /** Its own, in registration order. */
  get services(): ReadonlySet<ServiceDefinition> {
    return this.#services;
  }

  /** Its own, in registration order. */
  get externalBindings(): ReadonlySet<ExternalBinding> {
    return this.#externals;
  }

  has(service: ServiceDefinition | ExternalBinding): boolean {
    return 'kind' in service ? this.#services.has(service) : this.#externals.has(service);
  }

  add(service: ServiceDefinition): void {
    this.#services.add(service);
    for (const key of service.keys) this.#keysById.add(key);
  }

  remove(service: ServiceDefinition): void {
    this.#services.delete(service);
    for (const key of service.keys) this.#keysById.remove(key);
  }

  addExternal(external: ExternalBinding): void {
    this.#externals.add(external);
    this.#externalsById.add(external);
  }

  removeExternal(external: ExternalBinding): void {
    this.#externals.delete(external);
    this.#externalsById.remove(external);
  }

  exclude(exclusion: Exclusion): void {
    this.#exclusionsById.add(exclusion);
  }

  publish(): void {
    const { running } = this;
    if (!running) return;
    for (const service of this.#services) running.add(service);
    for (const external of this.#externals) running.addExternal(external);
    for (const exclusion of this.#exclusionsById.all()) running.exclude(exclusion);
    this.#isPublished = true;
  }

  /** Takes back what `publish` has added. */
  withdraw(): void {
    const { running } = this;
    if (!running) return;
    for (const service of this.#services) running.remove(service);
    for (const external of this.#externals) running.removeExternal(external);
    for (const exclusion of this.#exclusionsById.all()) running.#exclusionsById.remove(exclusion);
    this.#isPublished = false;
  }

  clear(): void {
    for (const own of [this.#services, this.#externals, this.#keysById, this.#externalsById]) own.clear();
  }

  /** Whether one of its own bindings is what the container has for a request. */
  owns({ id, name }: Request): boolean {
    return (
      this.#externalsById.get(id).some((external) => external.name === name) ||
      this.#keysById.get(id).some((key) => key.name === name && key.exposure !== 'private')
    );
  }

  /** In registration order. */
  keys(id: Id): readonly ServiceKey[] {
    return this.#visible(this.running?.keys(id), this.#keysById.get(id));
  }

  externals(id: Id): readonly ExternalBinding[] {
    return this.#visible(this.running?.externals(id), this.#externalsById.get(id));
  }

  exclusions(id: Id): readonly Exclusion[] {
    return this.#visible(this.running?.exclusions(id), this.#exclusionsById.get(id));
  }

  /** The keys that answer a request. A fallback answers only when nothing else does. */
  match(id: Id, name: unknown): readonly ServiceKey[] {
    const keys = this.keys(id);
    if (keys.length === 1) return keys[0]?.name === name ? keys : NONE;
    const named = keys.filter((key) => key.name === name);
    return named.every(({ fallback }) => fallback) ? named : named.filter(({ fallback }) => !fallback);
  }

  /** What a route or a locator may come upon: each service once, but no fallback whose name another has. */
  candidates(id: Id): ServiceKey[] {
    const keys = this.keys(id);
    const taken = new Set(keys.map(({ name, fallback }) => !fallback && name));
    return keys.filter((key) =>
      key.name === undefined
        ? key.service.keys.find((first) => first.id === id) === key
        : !key.fallback || !taken.has(key.name),
    );
  }

  /** The keys that answer no name, for when no name matches. */
  fallbacks(id: Id): ServiceKey[] {
    return this.keys(id).filter(({ fallback, name }) => fallback && name === undefined);
  }

  names(id: Id): string[] {
    return [...new Set(this.keys(id).flatMap(({ name }) => name ?? []))];
  }

  #visible<T>(running: readonly T[] | undefined, own: readonly T[]): readonly T[] {
    if (!running) return own;
    return this.#isPublished || own.length === 0 ? running : [...running, ...own];
  }
}

class ById<T extends { readonly id: Id }> {
  readonly #lists = new Map<Id, T[]>();

  get(id: Id): readonly T[] {
    return this.#lists.get(id) ?? NONE;
  }

  all(): T[] {
    return [...this.#lists.values()].flat();
  }

  add(item: T): void {
    append(this.#lists, item.id, item);
  }

  remove(item: T): void {
    const left = this.get(item.id).filter((other) => other !== item);
    if (left.length > 0) this.#lists.set(item.id, left);
    else this.#lists.delete(item.id);
  }

  clear(): void {
    this.#lists.clear();
  }
}
