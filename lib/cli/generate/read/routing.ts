import { ts } from 'ts-morph';
import { declarationsOf, decoratorsOn, isAlias } from '../../analyse/declarations.js';
import {
  declaredMembersOf,
  isOptional,
  isPrivate,
  isSymbol,
  memberOf,
  propertyOf,
} from '../../analyse/properties.js';
import { isExternal, type Sources } from '../../analyse/sources.js';
import { groupBy } from '../../../core/plan/groups.js';
import { ancestorsOf, type Excerpt, isExcerpt, type Part, type Piece, sourceOf } from '../model.js';
import type { Addresses } from './addresses.js';
import type { ByHand } from './by-hand.js';
import { type Implementation, promises } from './implementations.js';
import { listingOf } from './members.js';
import type { Parts } from './parts.js';
import type { Patterns } from './patterns.js';

/** Who there is to serve the parts. */
export interface Servers {
  readonly parts: Parts;
  readonly byHand: ByHand;
  readonly patterns: Patterns;
  readonly served: ReadonlyMap<Part, readonly Implementation[]>;
}

/** For the key of each member, who lists it. */
type Table = ReadonlyMap<ts.__String, readonly Piece[]>;

interface Routes {
  /** The members that go to the part's own fragment. */
  readonly listed: readonly ts.Symbol[];
  /** The members that no class has, and that are left to a pattern. */
  readonly finders: readonly ts.Symbol[];
  readonly excerpts: readonly Excerpt[];
  readonly table: Table;
}

/** Decides which contract lists each member of an interface, and foresees where the runtime will send it. */
export class Routing {
  readonly #sources: Sources;
  readonly #addresses: Addresses;
  readonly #servers: Servers;
  readonly #routes = new Map<Part, Routes>();

  constructor(sources: Sources, addresses: Addresses, servers: Servers) {
    this.#sources = sources;
    this.#addresses = addresses;
    this.#servers = servers;
  }

  of(part: Part): Routes {
    let routes = this.#routes.get(part);
    if (!routes) this.#routes.set(part, (routes = this.#routesOf(part)));
    return routes;
  }

  /** All that the composite `part` is made of, at any depth. */
  piecesOf(part: Part): Piece[] {
    const ancestors = [...ancestorsOf(part)];
    return [...ancestors, ...[part, ...ancestors].flatMap((one) => this.of(one).excerpts)];
  }

  /** What to prefer where pieces list one member, and yet only one fragment could be meant. */
  obviousWinnersIn(part: Part): Piece[] {
    const winners = [...this.of(part).table.values()].flatMap((rivals) => {
      const real = rivals.filter(
        (piece) => !isAlias(sourceOf(piece).symbol) || this.#isServed(sourceOf(piece)),
      );
      const isObvious = rivals.length > 1 && new Set(real.map(sourceOf)).size === 1;
      return isObvious ? (real.find((piece) => !isExcerpt(piece)) ?? real.slice(0, 1)) : [];
    });
    return [...new Set(winners)];
  }

  #routesOf(part: Part): Routes {
    const members = declaredMembersOf(this.#sources.checker, part.symbol).filter(
      (member) => !isPrivate(member),
    );
    const own = members.filter((member) => part.handWritten || this.#isListed(part, member));
    const finders = part.handWritten ? [] : own.filter((member) => this.#isFinder(part, member));
    // A fragment must have all that is listed. With none in sight, one that only the start shows may yet serve them.
    const listed = this.#servers.served.has(part) ? own.filter((member) => !finders.includes(member)) : own;
    const table = new Map<ts.__String, readonly Piece[]>(
      listed.map(({ escapedName }) => [escapedName, [part]]),
    );
    const picked: { source: Part; member: ts.Symbol }[] = [];
    for (const member of members.filter(({ escapedName }) => !table.has(escapedName))) {
      const inherited = part.parts.flatMap((base) => this.of(base).table.get(member.escapedName) ?? []);
      if (inherited.length > 0) table.set(member.escapedName, this.#outermost(inherited));
      else {
        const reached = this.#pickedFrom(part, member).flatMap((source) => this.#serversOf(source, member));
        for (const source of this.#outermost(reached)) picked.push({ source, member });
      }
    }
    const excerpts = [...groupBy(picked, ({ source }) => source)].map(([source, group]) => {
      const excerpt = {
        name: `${source.name}In${part.name}`,
        address: part.address,
        source,
        members: group.flatMap(({ member }) => listingOf(this.#sources, this.#addresses, part, member)),
      };
      for (const { member } of group) {
        table.set(member.escapedName, [...(table.get(member.escapedName) ?? []), excerpt]);
      }
      return excerpt;
    });
    return { listed, finders, excerpts, table };
  }

  #isFinder(part: Part, member: ts.Symbol): boolean {
    const { parts, byHand, patterns, served } = this.#servers;
    if (!patterns.mayMatchBelow(part, member)) return false;
    const implementations = served.get(part);
    if (implementations) {
      return !isOptional(member) && implementations.every((one) => one.excerpt && !this.#has(one, member));
    }
    // The runtime knows by itself to derive what a composite lists.
    return !parts.isComposite(part) && !byHand.hasDecorated(part) && !byHand.isTagged(part.symbol);
  }

  /** A part lists the members that it has from no other, and the inherited ones that each of its fragments promises. */
  #isListed(part: Part, member: ts.Symbol): boolean {
    const { parts, byHand, served } = this.#servers;
    const bases = [
      ...part.parts.filter((base) => this.#has(base, member)),
      ...this.#pickedFrom(part, member),
    ];
    const implementations = served.get(part);
    // A member list cannot mark a symbol as optional, so one that no fragment has must stay out.
    if (isSymbol(member) && isOptional(member) && !this.#isProvided(part, member)) return false;
    if (implementations) {
      return (
        bases.length === 0 || implementations.every((one) => promises(this.#sources.checker, one, member))
      );
    }
    if (bases.length === 0 || byHand.isTagged(part.symbol)) return true;
    if (this.#isFromInterface(part, member)) return false;
    // An alias or a Pick is often a mere way to spell members, which the part's own fragment then serves.
    if (byHand.hasDecorated(part)) return true;
    if (parts.isComposite(part)) return false;
    const family = bases.flatMap((base) => [base, ...ancestorsOf(base)]);
    return byHand.isBound(part) || !family.some((one) => this.#has(one, member) && this.#isServed(one));
  }

  /** A package's class that only declares an optional member, as `EventEmitter` does, is taken to lack it. */
  #isProvided(part: Part, member: ts.Symbol): boolean {
    const { checker, program } = this.#sources;
    const { byHand, served } = this.#servers;
    const isOwn = (one: ts.Symbol): boolean =>
      declarationsOf(one).some((node) => !isExternal(program, node.getSourceFile()));
    const implementations = served.get(part);
    if (!implementations) return isOwn(member) || byHand.hasDecorated(part);
    return implementations.some(({ symbol }) => {
      const written = memberOf(checker, symbol, member);
      return !!written && (!isOptional(written) || isOwn(written));
    });
  }

  #isFromInterface({ parts }: Part, member: ts.Symbol): boolean {
    return parts.some(
      (base) => this.#has(base, member) && (!isAlias(base.symbol) || this.#isFromInterface(base, member)),
    );
  }

  #isServed(part: Part): boolean {
    const { parts, byHand, served } = this.#servers;
    const isByHand = byHand.hasDecorated(part) || byHand.isBound(part) || byHand.isTagged(part.symbol);
    return served.has(part) || part.handWritten || parts.isTagged(part) || isByHand;
  }

  #pickedFrom(part: Part, member: ts.Symbol): Part[] {
    return this.#servers.parts
      .pickedBy(part)
      .filter(({ source, type }) => propertyOf(type, member) && this.#has(source, member))
      .map(({ source }) => source);
  }

  /** Where a picked member of `part` comes from. A composite answers itself, so that its options hold. */
  #serversOf(part: Part, member: ts.Symbol): Part[] {
    const { parts } = this.#servers;
    if (part.handWritten) return [this.#declarerOf(part, member)];
    const owners = this.of(part).table.get(member.escapedName) ?? [];
    if (parts.isComposite(part) || owners.includes(part)) return [part];
    const bases = part.parts.filter((base) => this.#has(base, member));
    return bases.length > 0 ? bases.flatMap((base) => this.#serversOf(base, member)) : owners.map(sourceOf);
  }

  /** The fragment of a hand-written contract need not have what that inherits through `Compose`. */
  #declarerOf(part: Part, member: ts.Symbol): Part {
    const { checker } = this.#sources;
    const { parts } = this.#servers;
    const isComposite = declarationsOf(part.symbol)
      .filter(ts.isClassDeclaration)
      .some((node) => decoratorsOn(checker, node, 'CompositeService').length > 0);
    const owner = declarationsOf(member)[0]?.parent;
    const symbol = owner && ts.isClassDeclaration(owner) && checker.getTypeAtLocation(owner).symbol;
    return !isComposite && symbol && parts.isHandWritten(symbol) ? (parts.add(symbol)[0] ?? part) : part;
  }

  #outermost<One extends Piece>(pieces: readonly One[]): One[] {
    const all = [...new Set(pieces)];
    if (all.length < 2) return all;
    const covered = new Set(all.flatMap((piece) => (isExcerpt(piece) ? [] : this.piecesOf(piece))));
    return all.filter((piece) => !covered.has(piece));
  }

  #has({ symbol }: { readonly symbol: ts.Symbol }, member: ts.Symbol): boolean {
    return !!memberOf(this.#sources.checker, symbol, member);
  }
}
