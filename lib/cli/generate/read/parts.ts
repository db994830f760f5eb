import { ts } from 'ts-morph';
import { basesIn, excerptedIn, extendedBy } from '../../analyse/bases.js';
import {
  clausesOf,
  declarationsOf,
  declaredNameOf,
  decoratorsOn,
  isAbstract,
  isAlias,
  isClass,
  isImplements,
  isUnresolved,
  nameIn,
  placeOf,
  symbolAt,
} from '../../analyse/declarations.js';
import { isExternal, type Sources } from '../../analyse/sources.js';
import { reportUnresolved } from '../../analyse/unresolved.js';
import { ancestorsOf, type Part } from '../model.js';
import type { Addresses } from './addresses.js';
import type { Candidate } from './candidates.js';
import { dataOptionsOf } from './tag-options.js';
import type { Tag } from './tags.js';

/** A `Pick` or `Omit` in an `extends` clause: the interface that it is of, and the type of the clause. */
export interface Picked {
  readonly source: Part;
  readonly type: ts.Type;
}

/** The contracts and composites found so far. Each comes after those that it extends. */
export class Parts {
  readonly found = new Map<ts.Symbol, Part>();
  /** The tag of each interface that is a composite. */
  readonly compositeTags = new Map<ts.Symbol, Tag>();
  readonly #tagged = new Set<ts.Symbol>();
  readonly #mentioned = new Set<ts.Symbol | undefined>();
  readonly #picked = new Map<Part, Picked[]>();
  readonly #open = new Set<ts.Symbol>();
  readonly #sources: Sources;
  readonly #addresses: Addresses;

  constructor(sources: Sources, addresses: Addresses) {
    this.#sources = sources;
    this.#addresses = addresses;
  }

  addTagged({ symbol, tags }: Candidate): void {
    const { findings } = this.#sources;
    const name = declaredNameOf(symbol);
    this.#tagged.add(symbol);
    this.add(symbol);
    if (isAlias(symbol) && !this.found.has(symbol)) this.#addresses.reportUnexported(placeOf(symbol), name);
    for (const tag of tags) {
      if (!isAlias(symbol) && symbol.valueDeclaration && this.found.get(symbol)?.handWritten !== false) {
        findings.error(tag, `${name} is a class as well.`, `Put @${tag.name} on the class, as a decorator.`);
      } else if (tag.name === 'Contract') dataOptionsOf(tag, findings);
      else if (this.compositeTags.has(symbol)) {
        findings.error(tag, `${name} has this tag twice.`, 'Keep one.');
      } else this.compositeTags.set(symbol, tag);
    }
  }

  isTagged({ symbol }: Part): boolean {
    return this.#tagged.has(symbol);
  }

  isComposite({ symbol }: Part): boolean {
    return this.compositeTags.has(symbol);
  }

  /** Whether a tag leads to it: it is a part, or a part names it after `extends`, as it may a mere alias. */
  isReached(symbol: ts.Symbol): boolean {
    return this.found.has(symbol) || this.#mentioned.has(symbol);
  }

  /** Adds the interfaces that `part` takes members from with `Pick` or `Omit`. */
  addPicked(part: Part): void {
    if (part.handWritten || this.#picked.has(part)) return;
    const { checker } = this.#sources;
    const picked = clausesOf(part.symbol).flatMap((clause) => {
      const whole = excerptedIn(checker, clause);
      if (whole && isUnresolved(checker.getTypeAtLocation(whole))) {
        reportUnresolved(this.#sources, nameIn(whole));
      }
      return basesIn(checker, clause)
        .filter(({ symbol, isExcerpt }) => isExcerpt && this.#addresses.of(symbol))
        .flatMap(({ symbol }) => this.add(symbol))
        .filter((source) => !this.#leadsTo(source, part))
        .map((source) => ({ source, type: checker.getTypeAtLocation(clause) }));
    });
    this.#picked.set(part, picked);
  }

  pickedBy(part: Part): readonly Picked[] {
    return this.#picked.get(part) ?? [];
  }

  /**
   * Adds a type with all that it extends, and returns what stands for it in a `Compose`. For an ordinary
   * class, an alias that is not exported, or an interface that its package keeps to itself, that is only its bases.
   */
  add(symbol: ts.Symbol): Part[] {
    const known = this.found.get(symbol);
    if (known) return [known];
    const { program, findings } = this.#sources;
    const name = declaredNameOf(symbol);
    const node = placeOf(symbol);
    if (this.#open.has(symbol)) {
      findings.error(node, `${name} extends itself.`, 'Remove it from one of the extends clauses.');
      return [];
    }
    const handWritten = this.isHandWritten(symbol);
    this.#open.add(symbol);
    const parts = handWritten ? [] : this.#basesOf(symbol);
    this.#open.delete(symbol);
    if (isClass(symbol) && !handWritten) return parts;

    const address = this.#addresses.of(symbol);
    if (!address) {
      if (!isAlias(symbol) && !isExternal(program, node.getSourceFile())) {
        this.#addresses.reportUnexported(node, name);
      }
      return parts;
    }
    const part = { name, address, symbol, handWritten, parts };
    this.found.set(symbol, part);
    return [part];
  }

  #basesOf(symbol: ts.Symbol): Part[] {
    const { checker } = this.#sources;
    for (const clause of clausesOf(symbol).filter((one) => !isImplements(one))) {
      if (isUnresolved(checker.getTypeAtLocation(clause))) reportUnresolved(this.#sources, nameIn(clause));
      else this.#mentioned.add(symbolAt(checker, nameIn(clause)));
    }
    return [...new Set(extendedBy(checker, symbol).flatMap((base) => this.add(base)))];
  }

  #leadsTo(from: Part, to: Part): boolean {
    return [from, ...ancestorsOf(from)].some(
      (part) => part === to || this.pickedBy(part).some(({ source }) => this.#leadsTo(source, to)),
    );
  }

  /** A declaration file shows no decorators, so there an abstract class is taken for a contract. */
  isHandWritten(symbol: ts.Symbol): boolean {
    const node = declarationsOf(symbol).find(ts.isClassDeclaration);
    if (!node) return false;
    // A class that is a function too is an identifier from another generated module.
    if (symbol.flags & ts.SymbolFlags.Function) return true;
    if (node.getSourceFile().isDeclarationFile) return isAbstract(node);
    return ['Contract', 'CompositeService'].some(
      (name) => decoratorsOn(this.#sources.checker, node, name).length > 0,
    );
  }
}
