import type { ts } from 'ts-morph';
import type { Class } from '../../../core/declare/classes.js';
import { nameOf } from '../../../core/errors/wording.js';
import type { Composition, ServiceDefinition } from '../../../core/plan/model.js';
import { describePlace, Findings } from '../findings.js';
import { findClass, type TypedClass, unresolvedIn } from './classes.js';
import type { Origin } from './origins.js';

/** A composite, as the plan and the checker each see it. */
export interface TypedComposite extends TypedClass {
  readonly name: string;
  readonly service: ServiceDefinition;
  readonly composition: Composition;
}

/** One reading of an application's types: the classes in it, what is wrong, and what could not be told. */
export class Reading {
  readonly checker: ts.TypeChecker;
  readonly findings = new Findings();
  readonly unchecked = new Set<string>();
  readonly #found = new Map<Class, TypedClass | undefined>();

  constructor(
    readonly program: ts.Program,
    private readonly origins: ReadonlyMap<Class, Origin>,
  ) {
    this.checker = program.getTypeChecker();
  }

  /** The types of a class. If they cannot be read, that is noted. */
  typesOf(type: Class): TypedClass | undefined {
    if (!this.#found.has(type)) this.#found.set(type, this.#read(type));
    return this.#found.get(type);
  }

  /** The same for a check that can do without them. */
  typesIfAny(type: Class): TypedClass | undefined {
    const origin = this.origins.get(type);
    return origin && findClass(this.program, type, origin);
  }

  skip(what: string, reason: string): void {
    this.unchecked.add(`The types of ${what} were not checked: ${reason}.`);
  }

  #read(type: Class): TypedClass | undefined {
    const origin = this.origins.get(type);
    const found = this.typesIfAny(type);
    const unresolved = found && unresolvedIn(this.checker, found.symbol);
    if (!found) {
      const home = origin ? ` for ${describePlace(origin.file)}` : '';
      this.skip(nameOf(type), `no TypeScript declaration of it was found${home}`);
    } else if (unresolved) {
      this.skip(nameOf(type), `${unresolved.getText()}, at ${describePlace(unresolved)}, does not resolve`);
    }
    return found;
  }
}
