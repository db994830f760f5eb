// The classes that the start benchmarks wire. It loads no library, so that each subject pays only for its own.
import type { Newable } from 'inversify';

export type Type = Newable<object>;
export interface Service {
  find(): number;
}
type Inject = (id: Type) => ParameterDecorator;

export const MEMBERS = ['find', 'save', 'remove'];

export class Store {
  readonly size = 1;
}

export function partsWith(injecting: Inject): Type[] {
  return MEMBERS.map((member) => {
    class Part {
      constructor(readonly store: Store) {}
      [member](): number {
        return this.store.size;
      }
    }
    injecting(Store)(Part, undefined, 0);
    return Part;
  });
}

/** Each service's three parts, and the delegating class that someone would write over them. */
export function byHand(size: number, injecting: Inject): { services: Type[]; all: Type[] } {
  const groups = Array.from({ length: size }, () => {
    const parts = partsWith(injecting);
    class Delegating {
      constructor(
        readonly finder: Service,
        readonly saver: object,
        readonly remover: object,
      ) {}
      find(): number {
        return this.finder.find();
      }
    }
    parts.forEach((part, index) => injecting(part)(Delegating, undefined, index));
    return { parts, Delegating };
  });
  const services = groups.map(({ Delegating }) => Delegating);
  return { services, all: [Store, ...groups.flatMap(({ parts }) => parts), ...services] };
}
