import { ts } from 'ts-morph';
import { isOptional, propertyOf } from '../properties.js';
import {
  argumentsOf,
  isAnyRecord,
  isComputed,
  isOpen,
  isReference,
  mentions,
  partsOf,
} from './open-types.js';

/** A generic type can expand for ever. */
const DEEPEST = 8;

/**
 * Compares the members of one fragment with what a composite promises. The checker's own verdict is not enough: it
 * lets a method narrow its parameters, and it cannot be asked to choose a fragment's type arguments, or to take the
 * fragment's `this` for the composite. So a type that is open in one of those ways is compared piece by piece.
 */
export class Fit {
  /** For each type parameter of the fragment, what the composite passes as one, and what it takes one for. */
  readonly #passed: [ts.Type, ts.Type][] = [];
  readonly #expected: [ts.Type, ts.Type][] = [];
  /** The comparisons that are under way. */
  readonly #pending: [ts.Type, ts.Type][] = [];

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly fragment: ts.Type,
    /** Whether the fragment may take less than the composite does, as when each call chooses its fragment. */
    private readonly mayNarrow: boolean,
  ) {}

  /** What the members that were compared have made of the fragment's type parameters. */
  get choices(): Map<ts.Type, ts.Type> {
    // A union that is passed to `T | undefined` is seen part by part.
    const seen = [...this.#expected, ...this.#passed];
    const widest = seen.filter(
      ([parameter, type]) =>
        !seen.some(([other, wider]) => other === parameter && this.#isPartOf(type, wider)),
    );
    return new Map(widest.map(([parameter, type]) => [parameter, this.checker.getNonNullableType(type)]));
  }

  #isPartOf(type: ts.Type, whole: ts.Type): boolean {
    return type !== whole && partsOf(type).every((part) => partsOf(whole).includes(part));
  }

  /** Whether a member of the type `given` can stand for one of the type `wanted`. */
  holds(given: ts.Type, wanted: ts.Type): boolean {
    const { checker } = this;
    const fits =
      (this.#flows(given, wanted) || (this.mayNarrow && given.getCallSignatures().length > 0)) &&
      this.#callsFit(checker.getNonNullableType(given), checker.getNonNullableType(wanted)) &&
      this.#passed.every(([parameter, input]) =>
        this.#expected.every(
          ([other, output]) => other !== parameter || checker.isTypeAssignableTo(input, output),
        ),
      );
    // One contradiction is not to be blamed on every later member.
    if (!fits) this.#passed.length = this.#expected.length = 0;
    return fits;
  }

  /** Whether a value of the type `from` can be used as a `to`. In doubt, it can. */
  #flows(from: ts.Type, to: ts.Type): boolean {
    if (this.checker.isTypeAssignableTo(from, to)) return true;
    if (from === this.fragment || to === this.fragment) return true;
    if (!this.#isOpen(from) && !this.#isOpen(to) && !mentions(this.checker, to, isAnyRecord)) return false;
    const isCircular = this.#pending.some(([one, other]) => one === from && other === to);
    if (isCircular || this.#pending.length > DEEPEST) return true;
    this.#pending.push([from, to]);
    const flows = this.#piecesFlow(from, to);
    this.#pending.pop();
    return flows;
  }

  #piecesFlow(from: ts.Type, to: ts.Type): boolean {
    const { checker } = this;
    if (to.flags & ts.TypeFlags.TypeParameter) return this.#takes(to, from);
    if (from.flags & ts.TypeFlags.TypeParameter) return this.#gives(from, to);
    // With `T | T[]`, a list may be meant as either.
    if ([from, to].some((one) => this.#isAmbiguous(one))) return true;
    if (from.isUnion()) return from.types.every((one) => this.#flows(one, to));
    if (to.isUnion()) {
      // In `T | undefined`, `undefined` is not meant as the `T`.
      const order = to.types.toSorted((one, other) => Number(isComputed(one)) - Number(isComputed(other)));
      return order.some((one) => this.#flows(from, one));
    }
    // The `T` in `T & Stamped` may bring whatever else is wanted.
    if (from.isIntersection() && from.types.some((one) => isComputed(one) && this.#isOpen(one))) return true;
    if ([from, to].some((one) => isComputed(one) && this.#isOpen(one))) return true;
    if (isAnyRecord(to)) return (from.flags & ts.TypeFlags.StructuredType) !== 0;
    if (!(to.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return from.isIntersection();
    if (isReference(from) && isReference(to) && from.target === to.target) {
      const wanted = argumentsOf(checker, to);
      return argumentsOf(checker, from).every((one, index) =>
        this.#flowsEitherWay(one, wanted[index] ?? one),
      );
    }
    const declaredKeys = checker.getApparentType(from);
    return (
      this.#callsFit(from, to) &&
      to.getProperties().every((property) => {
        const own = propertyOf(declaredKeys, property);
        if (!own) return isOptional(property);
        // The methods of a collection or a promise lead on without end.
        if (property.flags & ts.SymbolFlags.Method) return true;
        return this.#flows(checker.getTypeOfSymbol(own), checker.getTypeOfSymbol(property));
      })
    );
  }

  #isAmbiguous(type: ts.Type): boolean {
    const open = partsOf(type).filter((one) => this.#isOpen(one));
    return open.length > 1 && open.some(isComputed);
  }

  #flowsEitherWay(from: ts.Type, to: ts.Type): boolean {
    return this.#flows(from, to) || this.#flows(to, from);
  }

  /** Whether each overload of `wanted` has one in `given` that can answer it. */
  #callsFit(given: ts.Type, wanted: ts.Type): boolean {
    const overloads = given.getCallSignatures();
    return (
      overloads.length === 0 ||
      wanted.getCallSignatures().every((call) => overloads.some((overload) => this.#answers(overload, call)))
    );
  }

  #answers(given: ts.Signature, wanted: ts.Signature): boolean {
    const accepts = (_: ts.Symbol, index: number): boolean => {
      const [passed, taken] = [
        wanted.getTypeParameterAtPosition(index),
        given.getTypeParameterAtPosition(index),
      ];
      return this.#flows(passed, taken) || (this.mayNarrow && this.#flows(taken, passed));
    };
    const result = wanted.getReturnType();
    return (
      wanted.parameters.every(accepts) &&
      this.#provesAsMuch(given, wanted) &&
      (result === this.checker.getVoidType() || this.#flows(given.getReturnType(), result))
    );
  }

  /** Whether two type guards or assertions are about the same thing. A plain boolean may decide as well. */
  #provesAsMuch(given: ts.Signature, wanted: ts.Signature): boolean {
    const [proven, claimed] = [given, wanted].map(
      (call) => this.checker.getTypePredicateOfSignature(call)?.type,
    );
    return !proven || !claimed || this.mayNarrow || this.#flowsEitherWay(proven, claimed);
  }

  #takes(parameter: ts.Type, input: ts.Type): boolean {
    if (!this.#isChoice(parameter, input)) return true;
    this.#passed.push([parameter, input]);
    const bound = this.#boundOf(parameter);
    return !bound || this.#flows(input, bound);
  }

  #gives(parameter: ts.Type, output: ts.Type): boolean {
    if (!this.#isChoice(parameter, output)) return true;
    this.#expected.push([parameter, output]);
    const bound = this.#boundOf(parameter);
    return !bound || partsOf(output).some((one) => this.#flowsEitherWay(one, bound));
  }

  /** Whether `type` settles a type parameter of the fragment, and not one of a method. */
  #isChoice(parameter: ts.Type, type: ts.Type): boolean {
    const { typeParameters = [] } = this.fragment as ts.InterfaceType;
    return typeParameters.includes(parameter) && !this.#isOpen(type);
  }

  #boundOf(parameter: ts.Type): ts.Type | undefined {
    const bound = this.checker.getBaseConstraintOfType(parameter);
    return bound && !this.#isOpen(bound) ? bound : undefined;
  }

  #isOpen(type: ts.Type): boolean {
    return isOpen(this.checker, type, this.fragment);
  }
}
