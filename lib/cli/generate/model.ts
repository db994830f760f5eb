import type { ts } from 'ts-morph';

/** How another module gets at a declaration. With neither `file` nor `specifier`, it is a global. */
export interface Address {
  readonly file?: string;
  readonly specifier?: string;
  /** The exported name, and then the names within it. */
  readonly path: readonly [string, ...string[]];
}

/** Source text in which the names of other declarations are still to be filled in. */
export type Snippet = readonly (string | Address)[];

export type Data = string | number | boolean | null | readonly Data[] | ReadonlyMap<string, Data>;

/** Something that the generated module may export. */
export interface Named {
  /** The name in the user's source. */
  readonly name: string;
  readonly address: Address;
}

export interface Member {
  /** A name, or where to find a symbol. */
  readonly key: string | Address;
  readonly optional: boolean;
}

export interface CompositeOptions {
  readonly data: ReadonlyMap<string, Data>;
  readonly prefer: readonly Piece[];
  readonly routes: ReadonlyMap<Piece, string>;
}

/** A contract or a composite. */
export interface Part extends Named {
  readonly symbol: ts.Symbol;
  /** A class that the user has declared. It is imported, where an interface gets an identifier. */
  readonly handWritten: boolean;
  readonly parts: readonly Part[];
}

/** The contract for a `Pick` or `Omit`. It lists some members of `source`, and has no fragment of its own. */
export interface Excerpt extends Named {
  readonly source: Part;
  readonly members: readonly Member[];
}

/** What `Compose` is given. */
export type Piece = Part | Excerpt;

export interface TypeParameter {
  readonly name: string;
  readonly bounds: Snippet;
  /** Whether its constraint or default names a type that cannot be imported. */
  readonly isHidden: boolean;
}

/** All that is written for one interface. */
export interface Identifier {
  readonly part: Part;
  readonly typeParameters: readonly TypeParameter[];
  readonly members: readonly Member[];
  readonly excerpts: readonly Excerpt[];
  /** The members that no class has, and that a pattern may match. Beside a fragment, they are not in `members`. */
  readonly finders: readonly string[];
  /** Whether the interface has members that its own fragment does not serve. */
  readonly hasUnlisted: boolean;
  /** Whether it has a symbol member of its own that may be in no list. */
  readonly hasUnrouted: boolean;
  readonly composite: CompositeOptions | undefined;
}

/** Members that a fragment serves in a composite, with the types that the composite promises. */
export interface Fit {
  readonly composite: Part;
  readonly fragment: Fragment;
  readonly keys: readonly string[];
}

/** One call of `Fragment`. */
export interface Role {
  readonly contract: Part;
  readonly options: ReadonlyMap<string, Data>;
}

export interface Fragment extends Named {
  readonly symbol: ts.Symbol;
  readonly roles: Role[];
}

export interface Model {
  readonly identifiers: readonly Identifier[];
  readonly fragments: readonly Fragment[];
  readonly fits: readonly Fit[];
  /** The name under which each generated identifier and each fragment is exported. */
  readonly names: ReadonlyMap<Named, string>;
  /** The files that import a generated module, and so may be half loaded while it runs. */
  readonly dependents: ReadonlySet<string>;
}

/** All that `part` extends, at any depth. */
export function ancestorsOf(part: Part): Set<Part> {
  const ancestors = new Set(part.parts);
  for (const ancestor of ancestors) for (const parent of ancestor.parts) ancestors.add(parent);
  return ancestors;
}

export function isExcerpt(piece: Piece): piece is Excerpt {
  return 'source' in piece;
}

/** The part whose fragment a piece gets. */
export function sourceOf(piece: Piece): Part {
  return isExcerpt(piece) ? piece.source : piece;
}
