import { posix } from 'node:path';
import type { Address } from '../model.js';
import { claim, pascalCase, withoutExtension } from '../names.js';
import { isIdentifier, stringLiteral, wrapped } from './literals.js';
import type { Speller } from './specifiers.js';

const LIBRARY = 'inversify-composite';

/** The imports of one generated module. It hands out local names that clash with nothing. */
export class Imports {
  readonly #file: string;
  readonly #spell: Speller;
  readonly #taken: Set<string>;
  readonly #globals = new Set<string>();
  readonly #namespaces = new Map<string, string>();
  readonly #values = new Map<string, Map<string, string>>([[LIBRARY, new Map()]]);

  constructor(file: string, spell: Speller, exported: Iterable<string>) {
    this.#file = file;
    this.#spell = spell;
    this.#taken = new Set(['default', 'exports', 'module', 'require', ...exported]);
  }

  /** Refers to a declaration in a type, which loads nothing. */
  type(address: Address): string {
    const specifier = this.#specifierOf(address);
    if (specifier === undefined) return this.global(address.path);
    const stem = withoutExtension(specifier).replace(/\/index$/, '');
    const wish = pascalCase([posix.basename(stem), 'types']).replace(/^./, (first) => first.toLowerCase());
    const namespace = this.#namespaces.get(specifier) ?? this.local(wish);
    this.#namespaces.set(specifier, namespace);
    return [namespace, ...address.path].join('.');
  }

  /** Refers to a value. `reserved` is an exported name that is kept for this very import. */
  value(address: Address, reserved?: string): string {
    const specifier = this.#specifierOf(address);
    if (specifier === undefined) return this.global(address.path);
    const [name, ...inner] = address.path;
    const values = this.#values.get(specifier) ?? new Map<string, string>();
    const local = values.get(name) ?? reserved ?? this.local(isIdentifier(name) ? name : 'imported');
    this.#values.set(specifier, values.set(name, local));
    return [local, ...inner].join('.');
  }

  library(name: string): string {
    return this.value({ specifier: LIBRARY, path: [name] });
  }

  global(path: Address['path']): string {
    const [name] = path;
    if (!this.#taken.has(name)) this.#globals.add(name);
    this.#taken.add(name);
    return (this.#globals.has(name) ? path : ['globalThis', ...path]).join('.');
  }

  local(wish: string): string {
    return claim(wish, this.#taken);
  }

  lines(): string[] {
    const types = [...this.#namespaces].map(
      ([from, name]) => `import type * as ${name} from ${stringLiteral(from)};`,
    );
    const values = [...this.#values].flatMap(([from, names]) => {
      const items = [...names].map(([name, local]) =>
        name === local ? name : `${isIdentifier(name) ? name : stringLiteral(name)} as ${local}`,
      );
      return items.length > 0 ? wrapped('import { ', items.sort(), ` } from ${stringLiteral(from)};`) : [];
    });
    return [...values, ...types];
  }

  #specifierOf({ file, specifier }: Address): string | undefined {
    return file === undefined ? specifier : this.#spell(this.#file, file);
  }
}
