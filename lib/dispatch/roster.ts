import type { Id } from '../declare/classes.js';
import type { Locator } from '../declare/tokens.js';
import { fail } from '../errors/composite-error.js';
import { list, nameOf, quote } from '../errors/wording.js';
import type { Switchboard } from './switchboard.js';

/** One of the things that are registered for an identifier. */
export interface Candidate {
  readonly name: string | undefined;
  /** Whether it serves when no name matches. */
  readonly lastResort: boolean;
  /** Set once there is one instance for good. */
  instance: object | undefined;
  build(args: readonly unknown[]): object;
}

/** Where a roster gets its candidates. */
export interface Candidates {
  /** In registration order. */
  all(): Candidate[];
  /** One that is bound by hand, and so cannot be listed. */
  unlisted(name: string): Candidate | undefined;
}

export const NO_ARGUMENTS: readonly unknown[] = [];

/** The candidates for one identifier, indexed for the hot path and kept up with the application. */
export class Roster {
  #version = -1;
  #byName = new Map<unknown, Candidate>();
  #regular: Candidate[] = [];
  #fallback: Candidate | undefined;

  constructor(
    private readonly id: Id,
    private readonly source: Candidates,
    private readonly board: Switchboard,
  ) {}

  /** The key may come from a request, so it is never remembered, nor used on a plain object. */
  named(key: unknown): Candidate | undefined {
    this.#refresh();
    return this.#byName.get(key) ?? this.#rare(key);
  }

  namedOrFallback(key: unknown): Candidate {
    return this.named(key) ?? this.#fallback ?? this.#noRoute(`has no fragment named ${quote(key)}`);
  }

  firstThat(accepts: (fragment: object) => boolean): object {
    this.#refresh();
    for (const candidate of this.#regular) {
      const fragment = instanceOf(candidate, NO_ARGUMENTS);
      if (accepts(fragment)) return fragment;
    }
    return instanceOf(
      this.#fallback ?? this.#noRoute('has no fragment that accepts this call'),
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
      names: () => this.#names(),
      all: () => {
        this.#refresh();
        return this.#regular
          .concat(this.#fallback ?? [])
          .map((candidate) => instanceOf(candidate, NO_ARGUMENTS));
      },
    };
  }

  #refresh(): void {
    if (this.#version !== this.board.version) this.#rebuild();
  }

  #rebuild(): void {
    const all = this.source.all().map((candidate) => this.#replaced(candidate));
    const whole = this.board.replacement(this.id, undefined);
    this.#byName = new Map(
      all.flatMap((candidate) => (candidate.name === undefined ? [] : [[candidate.name, candidate]])),
    );
    this.#regular = whole ? [] : all.filter(({ lastResort }) => !lastResort);
    this.#fallback = whole ? constant(whole, undefined, true) : all.find(({ lastResort }) => lastResort);
    this.#version = this.board.version;
  }

  #rare(key: unknown): Candidate | undefined {
    if (typeof key === 'number') return this.named(String(key));
    const candidate = typeof key === 'string' ? this.source.unlisted(key) : undefined;
    return candidate && this.#replaced(candidate);
  }

  #replaced(candidate: Candidate): Candidate {
    const fragment = this.board.replacement(this.id, candidate.name);
    return fragment ? constant(fragment, candidate.name, candidate.lastResort) : candidate;
  }

  #names(): string[] {
    this.#refresh();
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

function constant(instance: object, name: string | undefined, lastResort: boolean): Candidate {
  return { name, lastResort, instance, build: () => instance };
}
