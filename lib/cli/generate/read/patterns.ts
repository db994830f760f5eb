import { ts } from 'ts-morph';
import { declarationsOf, decoratorsOn, symbolAt } from '../../analyse/declarations.js';
import { isSymbol } from '../../analyse/properties.js';
import { isDerivable, stateless } from '../../../core/declare/patterns.js';
import { append } from '../../../core/plan/groups.js';
import { ancestorsOf, type Part } from '../model.js';
import type { Parts } from './parts.js';

/** `'unknown'` stands for what the source does not show, as in a declaration file. */
type Pattern = RegExp | 'unknown';

/** The patterns of the hand-written contracts that the interfaces extend. */
export class Patterns {
  readonly #inherited = new Map<Part, Pattern[]>();
  /** Those that an interface inherits, or any that extends it. */
  readonly #below = new Map<Part, Pattern[]>();

  constructor(checker: ts.TypeChecker, { found }: Parts) {
    for (const part of found.values()) {
      const patterns = part.handWritten
        ? patternsOn(checker, part.symbol, new Set())
        : [...new Set(part.parts.flatMap((base) => this.#inherited.get(base) ?? []))];
      this.#inherited.set(part, patterns);
      for (const pattern of patterns) {
        for (const one of [part, ...ancestorsOf(part)]) append(this.#below, one, pattern);
      }
    }
  }

  /** Whether `part` is certain to inherit a pattern for this member. */
  matches(part: Part, member: ts.Symbol): boolean {
    return !!this.#inherited.get(part)?.some((pattern) => pattern !== 'unknown' && fits(pattern, member));
  }

  /** Whether `part`, or an interface that extends it, may inherit one. */
  mayMatchBelow(part: Part, member: ts.Symbol): boolean {
    return !!this.#below.get(part)?.some((pattern) => fits(pattern, member));
  }
}

function fits(pattern: Pattern, member: ts.Symbol): boolean {
  return (
    !isSymbol(member) && isDerivable(member.name) && (pattern === 'unknown' || pattern.test(member.name))
  );
}

/** Those of a class, and of all that it extends or composes. */
function patternsOn(checker: ts.TypeChecker, symbol: ts.Symbol | undefined, seen: Set<ts.Node>): Pattern[] {
  const node = symbol && declarationsOf(symbol).find(ts.isClassDeclaration);
  if (!node || node.getSourceFile().isDeclarationFile) return ['unknown'];
  if (seen.has(node)) return [];
  seen.add(node);
  const listed = decoratorsOn(checker, node, 'Contract').flatMap((call) => call.arguments);
  const base = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  const bases = base && ts.isCallExpression(base.expression) ? base.expression.arguments : base ? [base] : [];
  return [
    ...listed.flatMap((item) => patternIn(checker, item) ?? []),
    ...bases.flatMap((one) => {
      const name = ts.isExpressionWithTypeArguments(one) ? one.expression : one;
      return patternsOn(checker, symbolAt(checker, name), seen);
    }),
  ];
}

function patternIn(checker: ts.TypeChecker, item: ts.Expression): Pattern | undefined {
  if (!ts.isRegularExpressionLiteral(item)) {
    return checker.getTypeAtLocation(item).getSymbol()?.name === 'RegExp' ? 'unknown' : undefined;
  }
  const end = item.text.lastIndexOf('/');
  try {
    return stateless(new RegExp(item.text.slice(1, end), item.text.slice(end + 1)));
  } catch {
    // It is malformed, or meant for a newer engine than this one.
    return 'unknown';
  }
}
