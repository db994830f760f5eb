import { ts } from 'ts-morph';
import { type Argument, argumentsFor, argumentsIn, supertypesOf } from '../../analyse/bases.js';
import { isGeneric, nameIn, symbolAt } from '../../analyse/declarations.js';

/** Two type arguments that stand in one place, such as `Tag` and `User`, and are not the same entity. */
export interface Difference {
  readonly wanted: string;
  readonly offered: string;
  /** `'alike'` if one merely has the members of the other, and `'related'` if it is declared as a kind of it. */
  readonly kind: 'unrelated' | 'alike' | 'related';
}

const KINDS: readonly Difference['kind'][] = ['related', 'alike', 'unrelated'];
const { TypeFlags } = ts;
const NO_ENTITY =
  TypeFlags.Any |
  TypeFlags.Unknown |
  TypeFlags.Never |
  TypeFlags.VoidLike |
  TypeFlags.Null |
  TypeFlags.String |
  TypeFlags.Number |
  TypeFlags.BigInt |
  TypeFlags.BooleanLike;

/** How the entity that `server` gives to a generic contract differs from the one that `user` does, if it does. */
export function differenceOf(
  checker: ts.TypeChecker,
  contract: ts.Symbol,
  user: ts.Symbol,
  server: ts.Symbol,
): Difference | undefined {
  if (!isGeneric(contract)) return undefined;
  const offers = argumentsFor(checker, server, contract);
  const differences = argumentsFor(checker, user, contract).map((wanted) => {
    // A class may implement the contract for several entities, and then the nearest counts.
    const each = offers.map((offered) => ranked(compareLists(checker, wanted, offered)).at(-1));
    return each.includes(undefined) ? undefined : ranked(each)[0];
  });
  return ranked(differences).at(-1);
}

/** Whether `symbol` gives an entity to the contract, as opposed to a primitive, a type parameter or nothing. */
export function namesEntity(checker: ts.TypeChecker, contract: ts.Symbol, symbol: ts.Symbol): boolean {
  return argumentsFor(checker, symbol, contract)
    .flat()
    .some((one) => isEntity(checker, resolve(checker, one).node));
}

function ranked(differences: readonly (Difference | undefined)[]): Difference[] {
  return KINDS.flatMap((kind) => differences.filter((one): one is Difference => one?.kind === kind));
}

function compareLists(
  checker: ts.TypeChecker,
  wanted: readonly Argument[],
  offered: readonly Argument[],
): Difference[] {
  return wanted.flatMap((one, index) => {
    const other = offered[index];
    return other ? compare(checker, resolve(checker, one), resolve(checker, other)) : [];
  });
}

function compare(checker: ts.TypeChecker, wanted: Argument, offered: Argument): Difference[] {
  const inner = ({ node, bindings }: Argument): Argument[] =>
    argumentsIn(node).map((one) => ({ node: one, bindings }));
  const [wantedName, offeredName] = [wanted, offered].map(({ node }) => symbolAt(checker, nameIn(node)));
  if (inner(wanted).length > 0 && inner(offered).length > 0 && wantedName === offeredName) {
    return compareLists(checker, inner(wanted), inner(offered));
  }
  const [one, other] = [checker.getTypeAtLocation(wanted.node), checker.getTypeAtLocation(offered.node)];
  if (one === other || !isEntity(checker, wanted.node) || !isEntity(checker, offered.node)) return [];

  const names = { wanted: wanted.node.getText(), offered: offered.node.getText() };
  if (!checker.isTypeAssignableTo(one, other) && !checker.isTypeAssignableTo(other, one)) {
    return [{ ...names, kind: 'unrelated' }];
  }
  // A union or an unnamed shape, such as `{ id: number }`, is a way to take many entities.
  if (!wantedName || !offeredName || one.isUnion() || other.isUnion()) return [];
  const isRelated =
    supertypesOf(checker, wantedName).has(offeredName) || supertypesOf(checker, offeredName).has(wantedName);
  return [{ ...names, kind: isRelated ? 'related' : 'alike' }];
}

function resolve(checker: ts.TypeChecker, argument: Argument): Argument {
  const given = argument.bindings.get(checker.getTypeAtLocation(argument.node));
  return given ? resolve(checker, given) : argument;
}

function isEntity(checker: ts.TypeChecker, node: ts.TypeNode): boolean {
  const isOpen = (one: ts.Node): boolean =>
    (ts.isTypeNode(one) && (checker.getTypeAtLocation(one).flags & TypeFlags.TypeParameter) !== 0) ||
    !!ts.forEachChild(one, isOpen);
  const type = checker.getTypeAtLocation(node);
  return (type.isUnion() ? type.types : [type]).some(({ flags }) => !(flags & NO_ENTITY)) && !isOpen(node);
}
