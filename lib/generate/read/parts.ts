import { ts } from 'ts-morph';
import {
  clausesOf,
  declarationsOf,
  declaredNameOf,
  decoratorsOn,
  isAbstract,
  isImplements,
  isUnresolved,
  namedTypesIn,
} from '../../analyse/declarations.js';
import { isExternal, type Sources } from '../../analyse/sources.js';
import type { Part } from '../model.js';
import type { Addresses } from './addresses.js';

/** The contracts and composites found so far. Each comes after those that it extends. */
export class Parts {
  readonly found = new Map<ts.Symbol, Part>();
  readonly #open = new Set<ts.Symbol>();
  readonly #sources: Sources;
  readonly #addresses: Addresses;

  constructor(sources: Sources, addresses: Addresses) {
    this.#sources = sources;
    this.#addresses = addresses;
  }

  /**
   * Adds a type with all that it extends, and returns what stands for it in a `Compose`. For an ordinary
   * class, or an interface that its package keeps to itself, that is only its bases.
   */
  add(symbol: ts.Symbol): Part[] {
    const known = this.found.get(symbol);
    if (known) return [known];
    const { program, findings } = this.#sources;
    const name = declaredNameOf(symbol);
    const node = declarationsOf(symbol)[0] as ts.Declaration;
    if (this.#open.has(symbol)) {
      findings.error(node, `${name} extends itself.`, 'Remove it from one of the extends clauses.');
      return [];
    }
    const handWritten = this.#isHandWritten(symbol);
    this.#open.add(symbol);
    const parts = handWritten ? [] : this.#basesOf(symbol);
    this.#open.delete(symbol);
    if (symbol.flags & ts.SymbolFlags.Class && !handWritten) return parts;

    const address = this.#addresses.of(symbol);
    if (!address) {
      if (isExternal(program, node.getSourceFile())) return parts;
      findings.error(node, `The generated module cannot import ${name}.`, 'Export it.');
      return parts;
    }
    const part = { name, address, symbol, handWritten, parts };
    this.found.set(symbol, part);
    return [part];
  }

  #basesOf(symbol: ts.Symbol): Part[] {
    const { checker, findings } = this.#sources;
    const bases = clausesOf(symbol).flatMap((clause) => {
      if (isImplements(clause)) return [];
      const type = checker.getTypeAtLocation(clause);
      if (isUnresolved(type)) findings.unresolved(clause.expression);
      return namedTypesIn(type).flatMap((base) => this.add(base));
    });
    return [...new Set(bases)];
  }

  /** A declaration file shows no decorators, so there an abstract class is taken for a contract. */
  #isHandWritten(symbol: ts.Symbol): boolean {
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
