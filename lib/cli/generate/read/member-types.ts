import { ts } from 'ts-morph';
import { clausesOf, declarationsOf, isGeneric, placeOf } from '../../analyse/declarations.js';
import { isOptional, memberOf } from '../../analyse/properties.js';
import type { Sources } from '../../analyse/sources.js';
import type { Fit, Fragment, Part } from '../model.js';
import type { Link } from './links.js';

/**
 * Compares the members of a composite with those of the fragment that serves them. Returns those that fit,
 * for the compiler to keep so, and warns of one that does not because routing ignores type arguments.
 */
export function fitOf({ checker, findings }: Sources, link: Link): Fit[] {
  const { user, contract, fragment } = link;
  // The generated module does not import a decorated class, which has no roles.
  if (fragment.roles.length === 0 || isGeneric(user.symbol) || isGeneric(fragment.symbol)) return [];
  const isSame = shareClause(checker, link);
  const keys: string[] = [];
  let misfit: string | undefined;
  for (const member of link.members) {
    const written = memberOf(checker, fragment.symbol, member);
    // The type `this` differs between the two, whatever the arguments are.
    if (!written || declarationsOf(member).some(mentionsThis)) continue;
    const isAsInContract =
      declarationsOf(member)[0] === memberOf(checker, contract.symbol, member)?.declarations?.[0];
    const typeOf = (one: ts.Symbol): ts.Type => checker.getTypeOfSymbol(one);
    if ((isSame && isAsInContract) || checker.isTypeAssignableTo(typeOf(written), typeOf(member))) {
      if (hasPlainName(member) && (isOptional(member) || !isOptional(written))) keys.push(member.name);
    } else if (!isSame) {
      misfit ??= `its ${checker.symbolToString(member)} is ${checker.typeToString(typeOf(written))}, not ${checker.typeToString(typeOf(member))}`;
    }
  }
  if (misfit && isGeneric(contract.symbol)) {
    findings.warn(
      placeOf(user.symbol),
      `${fragment.name} serves ${contract.name} in ${user.name}, but ${misfit}.`,
      `Routing ignores type arguments. Write a fragment for each type, with @Fragment { name: '...' }, and choose one with routes: { ${contract.name}: '...' }.`,
    );
  }
  return keys.length > 0 ? [{ composite: user, fragment, keys }] : [];
}

/** Whether both name the contract with the same arguments, which spares the checker the bodies of methods. */
function shareClause(checker: ts.TypeChecker, { user, contract, fragment }: Link): boolean {
  // `getTypeAtLocation` would add the class's own `this`, and so never give one type for both.
  const typesOf = ({ symbol }: Part | Fragment): ts.Type[] =>
    clausesOf(symbol).map((clause) => checker.getTypeFromTypeNode(clause));
  return typesOf(user).some(
    (type) => type.getSymbol() === contract.symbol && typesOf(fragment).includes(type),
  );
}

/** `keyof` gives a string for such a member, and not a number, an enum's member or a symbol. */
function hasPlainName(member: ts.Symbol): boolean {
  const name = ts.getNameOfDeclaration(declarationsOf(member)[0]);
  return !!name && (ts.isIdentifier(name) || ts.isStringLiteral(name));
}

function mentionsThis(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.ThisType || !!ts.forEachChild(node, mentionsThis);
}
