import type { Id } from '../inversify/request.js';
import type { Locator } from '../declare/tokens.js';
import { fail } from '../errors/composite-error.js';
import { list, nameOf, quote } from '../errors/wording.js';
import type { Replacements } from './replacements.js';

/** One of the things that are registered for an identifier. */
export interface Candidate {
  readonly name: string | undefined;
  /** Whether it serves when no name matches. */
  readonly isFallback: boolean;
  /** Set once there is one instance for good. */
  instance: object | undefined;
  /** Whether the container still has it. `rebind` and `unbind` tell nobody. */
  isBound(): boolean;
  build(args: readonly unknown[]): object;
}

/** Where the candidates come from. */
export interface CandidateSource {
  /** In registration order. */
  all(): Candidate[];
  /** One that is bound by hand, and so cannot be listed. */
  unlisted(name: string): Candidate | undefined;
}

export const NO_ARGUMENTS: readonly unknown[] = [];

/** The candidates for one identifier, indexed for the hot path and kept up with the application. */
export class Candidates {
  #version = -1;
  #byName = new Map<unknown, Candidate>();
  #regular: Candidate[] = [];
  #fallback: Candidate | undefined;

  constructor(
    private readonly id: Id,
    private readonly source: CandidateSource,
    private readonly replacements: Replacements,
  ) {}

  /** The key may come from a request, so it is never remembered, nor used on a plain object. */
  named(key: unknown): Candidate | undefined {
    this.#refresh();
    const candidate = this.#byName.get(key);
    return candidate && isThere(candidate) ? candidate : this.#unlisted(key);
  }

  namedOrFallback(key: unknown): Candidate {
    return this.named(key) ?? this.#lastResort() ?? this.#noRoute(`has no fragment named ${quote(key)}`);
  }

  firstThat(accepts: (fragment: object) => boolean): object {
    this.#refresh();
    if (!this.#regular.every(isThere)) this.#rebuild();
    for (const candidate of this.#regular) {
      const fragment = instanceOf(candidate, NO_ARGUMENTS);
      if (accepts(fragment)) return fragment;
    }
    return instanceOf(
      this.#lastResort() ?? this.#noRoute('has no fragment that accepts this call'),
      NO_ARGUMENTS,
    );
  }

  locator(): Locator<object> {
    return {
      get: (name, ...args) => instanceOf(this.namedOrFallback(name), args),
      find: (name, ...args) => {
        const candidate = this.named(name);
        return candidate && instanceOf(candidate, args);
      },
      names: () => {
        this.#rebuild();
        return this.#names();
      },
      all: () => {
        this.#rebuild();
        return this.#regular
          .concat(this.#lastResort() ?? [])
          .map((candidate) => instanceOf(candidate, NO_ARGUMENTS));
      },
    };
  }

  #refresh(): void {
    if (this.#version !== this.replacements.version) this.#rebuild();
  }

  #rebuild(): void {
    const all = this.source.all().map((candidate) => this.#replaced(candidate));
    const whole = this.replacements.replacement(this.id, undefined);
    this.#byName = new Map(
      all.flatMap((candidate) => (candidate.name === undefined ? [] : [[candidate.name, candidate]])),
    );
    const isWhole = whole !== undefined;
    this.#regular = isWhole ? [] : all.filter(({ isFallback }) => !isFallback);
    this.#fallback = isWhole ? constant(whole, undefined, true) : all.find(({ isFallback }) => isFallback);
    this.#version = this.replacements.version;
  }

  #lastResort(): Candidate | undefined {
    return this.#fallback && isThere(this.#fallback) ? this.#fallback : undefined;
  }

  #unlisted(key: unknown): Candidate | undefined {
    if (typeof key === 'number') return this.named(String(key));
    const candidate = typeof key === 'string' ? this.source.unlisted(key) : undefined;
    return candidate && this.#replaced(candidate);
  }

  #replaced(candidate: Candidate): Candidate {
    const fragment = this.replacements.replacement(this.id, candidate.name);
    return fragment === undefined ? candidate : constant(fragment, candidate.name, candidate.isFallback);
  }

  #names(): string[] {
    return [...this.#byName.keys()] as string[];
  }

  #noRoute(what: string): never {
    const names = list(this.#names().map(quote));
    return fail(
      'NO_ROUTE',
      `${nameOf(this.id)} ${what}, and no fallback.\nThe names that exist: ${names}. Name a fragment, or add one with { fallback: true }.`,
    );
  }
}

export function instanceOf(candidate: Candidate, args: readonly unknown[]): object {
  return candidate.instance ?? candidate.build(args);
}

function isThere(candidate: Candidate): boolean {
  return !!candidate.instance || candidate.isBound();
}

function constant(instance: object, name: string | undefined, isFallback: boolean): Candidate {
  return { name, isFallback, instance, isBound: () => true, build: () => instance };
}
