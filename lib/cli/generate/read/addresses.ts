import { ts } from 'ts-morph';
import { declarationsOf, originOf, symbolAt } from '../../analyse/declarations.js';
import type { Place } from '../../analyse/findings.js';
import { formatOf } from '../../analyse/marker.js';
import { isExternal, type Sources } from '../../analyse/sources.js';
import { reportUnresolved } from '../../analyse/unresolved.js';
import type { Address } from '../model.js';

type Exports = Map<ts.Symbol, Address['path']>;

/** Works out how the generated module can import what the user's code refers to. */
export class Addresses {
  readonly #sources: Sources;
  readonly #exports = new Map<ts.Symbol, Exports>();

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  /** Returns nothing for what no reachable module exports. */
  of(symbol: ts.Symbol): Address | undefined {
    const direct = this.#inOwnFile(symbol);
    if (direct?.file?.startsWith(`${this.#sources.folder}/`)) return direct;
    return this.#inGlobalScope(symbol) ?? this.#inPackage(symbol) ?? direct;
  }

  /**
   * The address of `a` or `a.b.c`. Reports a name that has none, unless it stands in a package, where the
   * user could not mend it.
   */
  ofName(name: ts.Node): Address | undefined {
    const { checker, program } = this.#sources;
    const address = this.find(name);
    if (address || isExternal(program, name.getSourceFile())) return address;
    if (!symbolAt(checker, name)?.declarations) reportUnresolved(this.#sources, name);
    else this.reportUnexported(name, name.getText());
    return undefined;
  }

  reportUnexported(place: Place, name: string): void {
    this.#sources.findings.error(place, `The generated module cannot import ${name}.`, 'Export it.');
  }

  /** The same, with no report. */
  find(name: ts.Node): Address | undefined {
    const [left, right] = ts.isQualifiedName(name)
      ? [name.left, name.right]
      : ts.isPropertyAccessExpression(name)
        ? [name.expression, name.name]
        : [];
    const owner = left && this.find(left);
    if (owner && right) return { ...owner, path: [...owner.path, right.text] };
    const symbol = symbolAt(this.#sources.checker, name);
    return symbol && this.of(symbol);
  }

  #inOwnFile(symbol: ts.Symbol): Address | undefined {
    const { checker, program } = this.#sources;
    for (const declaration of declarationsOf(symbol)) {
      const file = declaration.getSourceFile();
      const module = isExternal(program, file) ? undefined : checker.getSymbolAtLocation(file);
      const path = module && this.#exportsOf(module).get(symbol);
      if (path) return { file: file.fileName, path };
    }
    return undefined;
  }

  /** A package's files are its own business, so only a specifier that the project uses will do. */
  #inPackage(symbol: ts.Symbol): Address | undefined {
    for (const { specifier, module } of this.#sources.dependencies) {
      if (!module || specifier.startsWith('.') || this.#isLocal(module)) continue;
      const path = this.#exportsOf(module).get(symbol);
      if (path) return { specifier, path };
    }
    return undefined;
  }

  /** A path alias may lead to one of the project's own modules, even to the generated one. */
  #isLocal({ valueDeclaration: file }: ts.Symbol): boolean {
    const { program, folder } = this.#sources;
    if (!file || !ts.isSourceFile(file) || isExternal(program, file)) return false;
    return file.fileName.startsWith(`${folder}/`) || formatOf(file.text) !== undefined;
  }

  #inGlobalScope(symbol: ts.Symbol): Address | undefined {
    const { checker } = this.#sources;
    const global = checker.resolveName(symbol.name, undefined, symbol.flags, false);
    if (global === symbol && ts.isIdentifierStart(symbol.name.charCodeAt(0), ts.ScriptTarget.Latest)) {
      return { path: [symbol.name] };
    }
    const block = declarationsOf(symbol)[0]?.parent;
    const namespace = block && ts.isModuleBlock(block) ? symbolAt(checker, block.parent.name) : undefined;
    const owner = namespace && this.#inGlobalScope(namespace);
    return owner && { path: [...owner.path, symbol.name] };
  }

  #exportsOf(module: ts.Symbol): Exports {
    const { checker } = this.#sources;
    let found = this.#exports.get(module);
    if (found) return found;
    this.#exports.set(module, (found = new Map() as Exports));
    // Breadth first, so that each declaration gets its shortest path.
    const namespaces: [ts.Symbol, Address['path']?][] = [[module]];
    for (const [namespace, prefix] of namespaces) {
      for (const exported of checker.getExportsOfModule(namespace)) {
        const symbol = originOf(checker, exported);
        if (found.has(symbol)) continue;
        const path: Address['path'] = prefix ? [...prefix, exported.name] : [exported.name];
        found.set(symbol, path);
        if (symbol.flags & ts.SymbolFlags.Module) namespaces.push([symbol, path]);
      }
    }
    return found;
  }
}
